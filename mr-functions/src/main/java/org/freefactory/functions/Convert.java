package org.freefactory.functions;

import java.io.IOException;
import java.io.OutputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import org.freefactory.images.ImageFormat;
import org.freefactory.images.Images;
import org.freefactory.images.MetadataFile;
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
    Map<String, InputFile> metadata = MetadataFile.byImage(step.files());
    if (step.level() == 0) {
      List<InputFile> files = MetadataFile.without(Knobs.chosenFiles(step), metadata);
      OutputPaths outputs = new OutputPaths();
      for (InputFile file : files) {
        outputs.claim(format.pathFor(file.path()), file.path());
      }
      for (List<InputFile> batch : Batches.of(files)) {
        List<InputFile> given = new ArrayList<>(batch);
        batch.stream()
            .map(file -> metadata.get(file.path()))
            .filter(Objects::nonNull)
            .forEach(given::add);
        step.queue(1, batch.get(0).path(), given);
      }
      return;
    }
    Images images = new Images(Knobs.rawLayout(step));
    for (InputFile file : MetadataFile.without(step.files(), metadata)) {
      Images.Converted converted = images.convert(file, metadata.get(file.path()), format);
      String path = format.pathFor(file.path());
      write(step, path, converted.image());
      if (converted.metadata().isPresent()) {
        write(step, MetadataFile.pathFor(path), converted.metadata().get());
      }
    }
  }

  private static void write(Step step, String path, byte[] bytes) throws IOException {
    try (OutputStream out = step.create(path)) {
      out.write(bytes);
    }
  }
}
