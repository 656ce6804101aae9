package org.freefactory.functions;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Comparator.comparing;
import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toList;

import java.io.BufferedWriter;
import java.io.IOException;
import java.io.OutputStreamWriter;
import java.io.Writer;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import org.freefactory.basecall.Read;
import org.freefactory.basecall.Stack;
import org.freefactory.images.ImageFormat;
import org.freefactory.images.Images;
import org.freefactory.manifest.TreePath;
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

  /** As people count, c2 comes before c10. */
  private static final Comparator<InputFile> BY_NUMBERS =
      comparing((InputFile file) -> padded(file.path())).thenComparing(InputFile::path);

  private static final Pattern DIGITS = Pattern.compile("[0-9]+");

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
  public void run(Step step) throws IOException, InterruptedException {
    String bases = CHANNELS.from(step);
    if (!bases.chars().sorted().mapToObj(Character::toString).collect(joining()).equals("ACGT")) {
      throw new PermanentFailureException(
          "The knob channels is A, C, G and T in some order, not '" + Printable.of(bases) + "'");
    }
    if (step.level() == 0) {
      queueStacks(step);
      return;
    }
    Stack stack =
        new Stack(
            step.files().stream().sorted(BY_NUMBERS).toList(),
            new Images(Knobs.rawLayout(step)),
            Integer.parseInt(SPOT_WIDTH.from(step)));
    String name = nameOf(step.input());
    try (Writer out =
        new BufferedWriter(new OutputStreamWriter(step.create(name + ".fastq"), UTF_8))) {
      String prefix = "@" + Printable.of(name).replace(' ', '_');
      for (Read read : stack.call(bases, step.log())) {
        out.write(
            "%s:%s:%s\n%s\n+\n%s\n"
                .formatted(prefix, read.x(), read.y(), read.bases(), read.qualities()));
      }
    }
  }

  /** Files beside the directories of stacks, as a run's notes, are not a stack. */
  private static void queueStacks(Step step) throws IOException {
    Map<TreePath, List<InputFile>> stacks =
        Knobs.chosenFiles(step).stream()
            .collect(
                groupingBy(
                    file -> TreePath.parse(file.path()).parent(), LinkedHashMap::new, toList()));
    for (TreePath directory : List.copyOf(stacks.keySet())) {
      for (int depth = 0; depth < directory.depth(); depth++) {
        List<InputFile> beside = stacks.remove(directory.prefix(depth));
        if (beside != null) {
          beside.forEach(
              file -> step.log().println("Not in a stack: " + Printable.of(file.path())));
        }
      }
    }
    OutputPaths outputs = new OutputPaths();
    for (Map.Entry<TreePath, List<InputFile>> stack : stacks.entrySet()) {
      String path = stack.getKey().isRoot() ? "." : stack.getKey().toString();
      if (stack.getValue().size() % Stack.CHANNELS != 0) {
        throw new PermanentFailureException(
            "The stack %s has %s images, which is not four for each cycle"
                .formatted(Printable.of(path), stack.getValue().size()));
      }
      outputs.claim(nameOf(path) + ".fastq", path);
      step.queue(1, path, stack.getValue());
    }
  }

  /** After a pivot, a stack has the name of an image. */
  private static String nameOf(String stack) {
    return stack.equals(".") ? "reads" : ImageFormat.withoutExtension(stack);
  }

  private static String padded(String path) {
    return DIGITS
        .matcher(path)
        .replaceAll(
            number -> "0".repeat(Math.max(0, 20 - number.group().length())) + number.group());
  }
}
