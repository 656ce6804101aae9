package org.freefactory.functions;

import java.nio.ByteOrder;
import java.util.List;
import org.freefactory.images.RawLayout;
import org.freefactory.step.InputFile;
import org.freefactory.step.Knob;
import org.freefactory.step.PermanentFailureException;
import org.freefactory.step.Step;
import org.freefactory.text.Printable;
import org.freefactory.text.ShellGlob;

/** The knobs that several functions have. */
final class Knobs {
  static final Knob GLOB =
      Knob.glob(
          "glob", "Take only the files whose name matches; or whose path does, given a slash.");

  static final Knob SEGMENT_BYTES =
      Knob.number(
          "segment_bytes", 0, 0, 1L << 40, "The size of a segment; 0 suits it to the input.");

  static final Knob WIDTH =
      Knob.number("width", 0, 0, 1 << 20, "The pixels in a row of a raw image; 0 if none is raw.");

  static final Knob BYTE_ORDER =
      Knob.choice("byte_order", List.of("little", "big"), "Of the 16-bit pixels of a raw image.");

  private Knobs() {}

  static Knob flag(String name, String description) {
    return Knob.choice(name, List.of("false", "true"), description);
  }

  static boolean isSet(Knob flag, Step step) {
    return Boolean.parseBoolean(flag.from(step));
  }

  static long segmentBytes(Step step) {
    return Long.parseLong(SEGMENT_BYTES.from(step));
  }

  static RawLayout rawLayout(Step step) {
    return new RawLayout(
        Integer.parseInt(WIDTH.from(step)),
        BYTE_ORDER.from(step).equals("big") ? ByteOrder.BIG_ENDIAN : ByteOrder.LITTLE_ENDIAN);
  }

  /** Returns the step's files that {@link #GLOB} lets through. A glob must match some. */
  static List<InputFile> chosenFiles(Step step) throws PermanentFailureException {
    String glob = GLOB.from(step);
    if (glob.isEmpty()) {
      return step.files();
    }
    ShellGlob pattern = ShellGlob.compile(glob, ShellGlob.Subject.FILE);
    List<InputFile> chosen =
        step.files().stream().filter(file -> pattern.matches(file.path())).toList();
    if (chosen.isEmpty()) {
      throw new PermanentFailureException(
          "None of the input's %s files matches the glob %s"
              .formatted(step.files().size(), Printable.of(glob)));
    }
    return chosen;
  }
}
