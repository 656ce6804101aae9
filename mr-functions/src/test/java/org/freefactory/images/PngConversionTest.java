package org.freefactory.images;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.freefactory.images.ImageFormat.JP2;
import static org.freefactory.images.ImageFormat.PNG;
import static org.freefactory.images.ImageFormat.RAW;
import static org.freefactory.images.ImageFormat.TIFF;
import static org.freefactory.images.TestConversions.assertSoundButRefused;
import static org.freefactory.images.TestConversions.convert;
import static org.freefactory.images.TestConversions.deflate;
import static org.freefactory.images.TestConversions.hex;
import static org.freefactory.images.TestConversions.metadata;

import com.fasterxml.jackson.databind.JsonNode;
import java.awt.image.BufferedImage;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.zip.CRC32;
import javax.imageio.ImageIO;
import org.junit.jupiter.api.Test;

class PngConversionTest {
  /** Makes an image of one row, whose other chunks are given as types and bytes in turn. */
  private static byte[] png(int width, int bits, int kind, String row, Object... chunks)
      throws IOException {
    List<Object> all = new ArrayList<>();
    all.addAll(List.of("IHDR", hex("%08x 00000001 %02x %02x 000000".formatted(width, bits, kind))));
    all.addAll(List.of(chunks));
    all.addAll(List.of("IDAT", deflate(hex("00" + row)), "IEND", new byte[0]));
    ByteBuffer out = ByteBuffer.allocate(4096).put(hex("89504e470d0a1a0a"));
    for (int i = 0; i < all.size(); i += 2) {
      byte[] type = all.get(i).toString().getBytes(US_ASCII);
      byte[] data = (byte[]) all.get(i + 1);
      CRC32 checksum = new CRC32();
      checksum.update(type);
      checksum.update(data);
      out.putInt(data.length).put(type).put(data).putInt((int) checksum.getValue());
    }
    return Arrays.copyOf(out.array(), out.position());
  }

  private static int[] colours(byte[] png) throws IOException {
    BufferedImage image = ImageIO.read(new ByteArrayInputStream(png));
    return image.getRGB(0, 0, image.getWidth(), 1, null, 0, image.getWidth());
  }

  @Test
  void lowDepthsKeepTheirValues() throws IOException {
    assertThat(convert(png(3, 2, 0, "6c"), RAW).image()).isEqualTo(hex("0001 0002 0003"));
  }

  @Test
  void paletteAndAlphaSurviveTiff() throws IOException {
    byte[] palette = png(3, 2, 3, "84", "PLTE", hex("010203 a0b0c0 ff0080"));
    byte[] alpha = png(2, 8, 6, "01020300 a0b0c080");

    assertThat(colours(convert(convert(palette, TIFF).image(), PNG).image()))
        .containsExactly(0xffff0080, 0xff010203, 0xffa0b0c0);
    assertThat(colours(convert(convert(alpha, TIFF).image(), PNG).image()))
        .containsExactly(0x00010203, 0x80a0b0c0);
    assertSoundButRefused(alpha, JP2, "alpha");
  }

  @Test
  void transparentColourAndAnimationAreKeptOnlyInPng() throws IOException {
    byte[] keyed = png(1, 8, 0, "07", "tRNS", hex("0007"));
    byte[] still = png(1, 8, 0, "07", "acTL", hex("00000001 00000000"));
    byte[] frames = png(1, 8, 0, "07", "fcTL", new byte[26]);
    // The frame's control chunk goes between the still image's data and the end.
    byte[] animated =
        ByteBuffer.allocate(still.length + 38)
            .put(still, 0, still.length - 12)
            .put(frames, 33, 38)
            .put(still, still.length - 12, 12)
            .array();

    assertThat(convert(keyed, PNG).image()).isEqualTo(keyed);
    assertThat(convert(animated, PNG).image()).isEqualTo(animated);
    assertSoundButRefused(keyed, TIFF, "transparency");
    assertSoundButRefused(animated, TIFF, "2 images");
  }

  @Test
  void textAndOtherChunksAreKeptBesideTheImage() throws IOException {
    ByteArrayOutputStream packed = new ByteArrayOutputStream();
    packed.writeBytes("Description\0\0".getBytes(US_ASCII));
    packed.writeBytes(deflate("café".getBytes(ISO_8859_1)));
    byte[] title = "Title\0\0\0de\0Titel\0größer".getBytes(UTF_8);
    byte[] file =
        png(1, 8, 0, "07", "zTXt", packed.toByteArray(), "iTXt", title, "gAMA", hex("0000b18f"));

    JsonNode entry = metadata(file, TIFF);

    assertThat(entry.get("description").asText()).isEqualTo("café");
    assertThat(entry.findValuesAsText("name"))
        .containsExactly("PNG chunk iTXt (Title de Titel)", "PNG chunk gAMA");
    assertThat(entry.at("/other/0/value").asText()).isEqualTo("größer");
    assertThat(entry.at("/other/1/base64").binaryValue()).isEqualTo(hex("0000b18f"));
  }
}
