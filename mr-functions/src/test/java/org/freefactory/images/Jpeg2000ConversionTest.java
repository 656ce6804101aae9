package org.freefactory.images;

import static org.assertj.core.api.Assertions.assertThat;
import static org.freefactory.images.ImageFormat.JP2;
import static org.freefactory.images.ImageFormat.PNG;
import static org.freefactory.images.ImageFormat.TIFF;
import static org.freefactory.images.TestConversions.assertSoundButRefused;
import static org.freefactory.images.TestConversions.convert;
import static org.freefactory.images.TestConversions.hex;
import static org.freefactory.images.TestConversions.metadata;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.util.HexFormat;
import org.junit.jupiter.api.Test;

class Jpeg2000ConversionTest {
  /** Makes an RGB image, and replaces the first match in its hex. */
  private static byte[] edited(String pattern, String replacement) throws IOException {
    byte[] file = convert(TestTiff.small(8, 3).tag(262, 2).bytes(), JP2).image();
    return hex(HexFormat.of().formatHex(file).replaceFirst(pattern, replacement));
  }

  private static byte[] withBox(String box) throws IOException {
    return edited("(?=.{8}6a703263)", box);
  }

  @Test
  void whatTheDecoderWouldMistakeIsNamed() throws IOException {
    assertSoundButRefused(edited("(636f6c72010000000000)10", "$112"), PNG, "YCC");
    assertSoundButRefused(edited("070101070101070101", "070101070201070201"), PNG, "subsampled");
    assertSoundButRefused(edited("070101070101070101", "070101070101030101"), PNG, "in depth");
    assertSoundButRefused(edited("(ff4fff51....)0000", "$14000"), PNG, "HTJ2K");
    assertSoundButRefused(withBox("00000008 70636c72"), PNG, "palette");
    assertSoundButRefused(withBox("00000010 63646566 0001 0000 0000 0003"), PNG, "order");
    assertSoundButRefused(edited(".{8}6a703263.*", "$0$0"), TIFF, "2 images");
  }

  @Test
  void resolutionAndXmlAreKept() throws IOException {
    byte[] file =
        withBox(
            "0000001a 72657320 00000012 72657363 0003 0002 0005 0001 04 03"
                + "0000000c 786d6c20 3c612f3e");

    JsonNode entry = metadata(file, TIFF);

    assertThat(entry.at("/resolution/exact").toString()).isEqualTo("[\"50\",\"150\"]");
    assertThat(entry.at("/other/0/value").asText()).isEqualTo("<a/>");
    assertThat(convert(file, JP2).image()).isEqualTo(file);
  }
}
