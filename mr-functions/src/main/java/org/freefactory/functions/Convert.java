package org.freefactory.functions;

import java.io.IOException;
import java.io.OutputStream;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
import org.freefactory.images.ImageFormat;
import org.freefactory.images.Images;
import org.freefactory.records.Batches;
import org.freefactory.step.InputFile;
import org.freefactory.step.Knob;
import org.freefactory.step.Step;
import org.freefactory.step.StepFunction;

/** Each step converts a few images. */
public final class Convert implements StepFunction {
  private static final Knob TO =
      Knob.choice(
          "to",
          Stream.of(ImageFormat.values()).map(ImageFormat::label).toList(),
          "The format to write; jp2 is lossless JPEG 2000.");

  @Override
  public String name() {
    return "convert";
  }

  @Override
  public String description() {
    return "Converts images between raw, TIFF, PNG and JPEG 2000, and keeps every pixel.";
  }

  @Override
  public List<Knob> knobs() {
    return List.of(TO, Knobs.WIDTH, Knobs.BYTE_ORDER, Knobs.GLOB);
  }

  @Override
  public void run(Step step) throws IOException {
    ImageFormat format = ImageFormat.valueOf(TO.from(step).toUpperCase(Locale.ROOT));
    if (step.level() == 0) {
      List<InputFile> files = Knobs.chosenFiles(step);
      OutputPaths outputs = new OutputPaths();
      for (InputFile file : files) {
        outputs.claim(format.pathFor(file.path()), file.path());
      }
      for (List<InputFile> batch : Batches.of(files)) {
        step.queue(1, batch.get(0).path(), batch);
      }
      return;
    }
    Images images = new Images(Knobs.rawLayout(step));
    for (InputFile file : step.files()) {
      try (OutputStream out = step.create(format.pathFor(file.path()))) {
        images.convert(file, format, out);
      }
    }
  }
}
