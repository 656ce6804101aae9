package org.freefactory.functions;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Comparator.comparing;
import static java.util.stream.Collectors.joining;

import java.io.BufferedWriter;
import java.io.IOException;
import java.io.OutputStreamWriter;
import java.io.Writer;
import java.util.List;
import java.util.Map;
import org.freefactory.basecall.Read;
import org.freefactory.basecall.Stack;
import org.freefactory.images.Images;
import org.freefactory.step.InputFile;
import org.freefactory.step.Knob;
import org.freefactory.step.PermanentFailureException;
import org.freefactory.step.Step;
import org.freefactory.step.StepFunction;
import org.freefactory.text.Printable;

/** A step for each directory, which holds one stack of images. */
public final class AlignCall implements StepFunction {
  private static final Knob CHANNELS =
      Knob.optional("channels", "ACGT", "The bases of a cycle's four images, in name order.");

  private static final Knob SPOT_WIDTH =
      Knob.number("spot_width", 3, 1, 30, "The pixels across a spot, at half of its brightness.");

  @Override
  public String name() {
    return "aligncall";
  }

  @Override
  public String description() {
    return "Calls the bases of each directory of sequencing images, and writes them as FASTQ.";
  }

  @Override
  public List<Knob> knobs() {
    return List.of(CHANNELS, SPOT_WIDTH, Knobs.WIDTH, Knobs.BYTE_ORDER, Knobs.GLOB);
  }

  @Override
  public void checkKnobs(Map<String, String> knobs) {
    String bases = knobs.getOrDefault(CHANNELS.name(), "");
    if (!bases.chars().sorted().mapToObj(Character::toString).collect(joining()).equals("ACGT")) {
      throw new IllegalArgumentException(
          "The knob channels is A, C, G and T in some order, not '" + Printable.of(bases) + "'");
    }
  }

  @Override
  public void run(Step step) throws IOException, InterruptedException {
    try {
      checkKnobs(step.knobs());
    } catch (IllegalArgumentException e) {
      throw new PermanentFailureException(String.valueOf(e.getMessage()), e);
    }
    if (step.level() == 0) {
      Stacks.queue(step);
      return;
    }
    Stacks.Given given = Stacks.Given.parse(step.input());
    Stack stack =
        new Stack(
            step.files().stream().sorted(comparing(InputFile::path, Stacks.BY_NUMBERS)).toList(),
            new Images(Knobs.rawLayout(step)),
            Integer.parseInt(SPOT_WIDTH.from(step)));
    try (Writer out =
        new BufferedWriter(new OutputStreamWriter(step.create(given.output()), UTF_8))) {
      String prefix = "@" + Printable.of(given.name()).replace(' ', '_');
      for (Read read : stack.call(CHANNELS.from(step), step.log())) {
        out.write(
            "%s:%s:%s\n%s\n+\n%s\n"
                .formatted(
                    prefix,
                    read.x(),
                    read.y(),
                    given.fill(read.bases(), 'N'),
                    given.fill(read.qualities(), '!')));
      }
    }
  }
}
