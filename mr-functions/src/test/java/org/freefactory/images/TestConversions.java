package org.freefactory.images;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.awt.image.Raster;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteOrder;
import java.util.HexFormat;
import java.util.zip.DeflaterOutputStream;
import javax.imageio.ImageIO;
import org.assertj.core.api.AbstractThrowableAssert;
import org.freefactory.segments.MemoryFile;
import org.freefactory.step.PermanentFailureException;

/** Converts files in memory, under the name {@code f}. */
final class TestConversions {
  private static final RawLayout RAW = new RawLayout(0, ByteOrder.BIG_ENDIAN);
  private static final Images IMAGES = new Images(RAW);

  private TestConversions() {}

  static Images.Converted convert(byte[] file, ImageFormat format) throws IOException {
    return IMAGES.convert(new MemoryFile("f", file), null, format);
  }

  /** Converts a file, and returns the only entry of its metadata file. */
  static JsonNode metadata(byte[] file, ImageFormat format) throws IOException {
    JsonNode entries = new ObjectMapper().readTree(convert(file, format).metadata().orElseThrow());
    assertThat(entries).hasSize(1);
    return entries.get(0);
  }

  /** Asserts a refusal that names its cause, and does not call the file damaged. */
  static void assertSoundButRefused(byte[] file, ImageFormat format, String cause) {
    assertRefused(file, format, cause)
        .hasMessageNotContaining("damaged")
        .hasMessageNotContaining("cut short");
  }

  static AbstractThrowableAssert<?, ?> assertRefused(
      byte[] file, ImageFormat format, String cause) {
    return assertThatThrownBy(() -> convert(file, format), "%s, to %s", cause, format)
        .isInstanceOf(PermanentFailureException.class)
        .hasMessageMatching("f, at byte \\d+: .*")
        .hasMessageContaining(cause);
  }

  static Raster grey(byte[] file) throws IOException {
    return IMAGES.readGrey(new MemoryFile("f", file));
  }

  static Frame frame(byte[] file, int index) throws IOException {
    return Frame.read(file, "f", index, RAW, 1 << 20);
  }

  /** Decodes with the JDK's own PNG reader. */
  static int[] pngSamples(byte[] png) throws IOException {
    return samples(ImageIO.read(new ByteArrayInputStream(png)).getRaster());
  }

  static int[] samples(Raster raster) {
    return raster.getPixels(0, 0, raster.getWidth(), raster.getHeight(), (int[]) null);
  }

  static byte[] hex(String digits) {
    return HexFormat.of().parseHex(digits.replace(" ", ""));
  }

  static byte[] deflate(byte[] bytes) throws IOException {
    ByteArrayOutputStream packed = new ByteArrayOutputStream();
    try (OutputStream out = new DeflaterOutputStream(packed)) {
      out.write(bytes);
    }
    return packed.toByteArray();
  }
}
