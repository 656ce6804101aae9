package org.freefactory.code;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.freefactory.step.Knob;
import org.freefactory.text.Printable;

/**
 * Reads what a program declares in comments near its start:
 *
 * <pre>
 * # ff-description: Counts the lines that match.
 * # ff-knob: pattern What to look for.
 * # ff-knob: label=found What to call the count.
 * # ff-join: true
 * </pre>
 */
final class ProgramHeader {
  private static final int SEARCHED_BYTES = 64 << 10;
  private static final Pattern LINE = Pattern.compile("\\W{1,8}ff-([a-z]+):\\s*(.*?)\\s*");
  private static final Pattern KNOB =
      Pattern.compile("([^=\\s]+)(?:=(?:\"([^\"]*)\"|(\\S*)))?\\s*(.*)");

  private ProgramHeader() {}

  static Declaration read(String name, byte[] program) throws IOException {
    String text = start(program);
    checkRunnable(name, text);
    String description = "";
    List<Knob> knobs = new ArrayList<>();
    for (String line : text.lines().toList()) {
      Matcher declared = LINE.matcher(line);
      if (!declared.matches()) {
        continue;
      }
      Matcher knob = KNOB.matcher(declared.group(2));
      if (declared.group(1).equals("description")) {
        description = declared.group(2);
      } else if (declared.group(1).equals("knob") && knob.matches()) {
        knobs.add(knob(knob));
      } else if (!declares(declared, "join", "true")) {
        throw new IOException(
            Printable.of(name)
                + " may declare 'ff-description: TEXT', 'ff-knob: NAME[=DEFAULT] TEXT' and 'ff-join: true', not: "
                + Printable.of(line));
      }
    }
    return new Declaration(name, description, knobs, true);
  }

  /** Whether the program declares that several of its steps may write one path. */
  static boolean joins(byte[] program) {
    return start(program)
        .lines()
        .map(LINE::matcher)
        .anyMatch(line -> line.matches() && declares(line, "join", "true"));
  }

  private static boolean declares(Matcher line, String name, String value) {
    return line.group(1).equals(name) && line.group(2).equals(value);
  }

  private static String start(byte[] program) {
    return new String(program, 0, Math.min(program.length, SEARCHED_BYTES), UTF_8);
  }

  private static Knob knob(Matcher knob) {
    String defaultValue = knob.group(2) != null ? knob.group(2) : knob.group(3);
    return defaultValue == null
        ? Knob.required(knob.group(1), knob.group(4))
        : Knob.optional(knob.group(1), defaultValue, knob.group(4));
  }

  /** On a node, these faults would show only as "No such file or directory". */
  private static void checkRunnable(String name, String text) throws IOException {
    if (!text.startsWith("#!") && !text.startsWith("\177ELF")) {
      throw new IOException(
          Printable.of(name)
              + " is not a program: it must start with #! and its interpreter, with no byte-order"
              + " mark before them");
    }
    if (text.startsWith("#!") && text.split("\n", 2)[0].contains("\r")) {
      throw new IOException(
          Printable.of(name)
              + " has Windows line ends, so it cannot run. Save it with line feeds.");
    }
  }
}
