package org.freefactory.functions;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedWriter;
import java.io.IOException;
import java.io.OutputStreamWriter;
import java.io.Writer;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.regex.PatternSyntaxException;
import org.freefactory.records.Cursor;
import org.freefactory.records.Framing;
import org.freefactory.records.Portion;
import org.freefactory.records.Text;
import org.freefactory.regex.LineMatcher;
import org.freefactory.step.InputFile;
import org.freefactory.step.Knob;
import org.freefactory.step.PermanentFailureException;
import org.freefactory.step.Step;
import org.freefactory.step.StepFunction;
import org.freefactory.text.Printable;

/** Each step appends the matching lines of its portion to the one output file. */
public final class Grep implements StepFunction {
  private static final Knob PATTERN =
      Knob.required("pattern", "A regular expression, as Java reads them.");

  private static final Knob IGNORE_CASE =
      Knobs.flag("ignore_case", "Whether capital and small letters match each other.");

  @Override
  public String name() {
    return "grep";
  }

  @Override
  public String description() {
    return "Writes matches.txt: the lines that match a pattern, each after its file's path.";
  }

  @Override
  public List<Knob> knobs() {
    return List.of(PATTERN, IGNORE_CASE, Knobs.GLOB, Knobs.SEGMENT_BYTES);
  }

  @Override
  public void checkKnobs(Map<String, String> knobs) {
    matcher(knobs);
  }

  @Override
  public void run(Step step) throws IOException, InterruptedException {
    LineMatcher matcher;
    try {
      matcher = matcher(step.knobs());
    } catch (IllegalArgumentException e) {
      throw new PermanentFailureException(String.valueOf(e.getMessage()), e);
    }
    try (Writer out =
        new BufferedWriter(new OutputStreamWriter(step.create("matches.txt"), UTF_8))) {
      if (step.level() == 0) {
        for (Portion portion :
            Portion.of(Knobs.chosenFiles(step), Framing.lines(), Knobs.segmentBytes(step))) {
          step.queue(1, portion.input(), portion.files());
        }
      } else {
        for (InputFile file : step.files()) {
          try (Cursor lines = Text.open(file, Portion.given(step).offset())) {
            search(lines, matcher, Printable.of(file.path()) + ":", out);
          }
        }
      }
    }
  }

  private static LineMatcher matcher(Map<String, String> knobs) {
    int anyCase = Pattern.CASE_INSENSITIVE | Pattern.UNICODE_CASE;
    try {
      return new LineMatcher(
          Text.composed(knobs.getOrDefault(PATTERN.name(), "")),
          Pattern.UNIX_LINES | (Boolean.parseBoolean(knobs.get(IGNORE_CASE.name())) ? anyCase : 0));
    } catch (PatternSyntaxException e) {
      throw new IllegalArgumentException(
          "The pattern " + Printable.of(e.getPattern()) + " is malformed: " + e.getDescription(),
          e);
    }
  }

  private static void search(Cursor lines, LineMatcher matcher, String prefix, Writer out)
      throws IOException, InterruptedException {
    for (long offset = lines.position(); Framing.lines().take(lines); offset = lines.position()) {
      for (String line : Text.lines(lines)) {
        try {
          if (matcher.isFoundIn(Text.composed(line))) {
            out.append(prefix).append(line).append('\n');
          }
        } catch (LineMatcher.LineTooLongException e) {
          throw lines.malformed(
              offset,
              "the line is too long for a repeated group in a pattern that has to backtrack;"
                  + " do without atomic groups, and back references in a look-around");
        }
      }
    }
  }
}
