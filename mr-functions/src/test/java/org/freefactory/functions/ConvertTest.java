package org.freefactory.functions;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.awt.image.BufferedImage;
import java.awt.image.Raster;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.IntBinaryOperator;
import javax.imageio.ImageIO;
import org.freefactory.images.ImageFormat;
import org.freefactory.images.Images;
import org.freefactory.images.RawLayout;
import org.freefactory.images.TestTiff;
import org.freefactory.job.wire.Status;
import org.freefactory.manifest.Key;
import org.freefactory.segments.MemoryFile;
import org.freefactory.step.InputFile;
import org.freefactory.step.PermanentFailureException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class ConvertTest extends WithFunctions {
  private static final int SIDE = 257;
  private static final Images IMAGES = new Images(new RawLayout(SIDE, ByteOrder.BIG_ENDIAN));

  @Test
  void everyPixelSurvivesAllFormatsInTurn() throws Exception {
    Random random = new Random(1);
    Map<String, byte[]> images =
        Map.of(
            "all.raw", raw((x, y) -> y * SIDE + x),
            "noise.raw", raw((x, y) -> random.nextInt()),
            "d/extremes.raw", raw((x, y) -> -random.nextInt(2)),
            "d/squares.raw", raw((x, y) -> -((x + y) % 2)),
            "d/like-a-tiff.raw", raw((x, y) -> x == 0 ? 0x4d4d : 0x2a),
            "d/one-row.raw", Arrays.copyOf(raw((x, y) -> x * 255), 2 * SIDE));
    Status status = run(new Convert(), images, "to", "jp2", "width", SIDE, "byte_order", "big");
    for (String format : List.of("png", "tiff", "jp2", "tiff", "raw")) {
      assertThat(jobs.tree(status).files()).hasSameSizeAs(images.keySet());
      status = run(new Convert(), Key.parse(status.getOutput()), "to", format, "byte_order", "big");
    }
    for (String path : images.keySet()) {
      assertThat(bytes(status, path)).as(path).isEqualTo(images.get(path));
    }
  }

  @Test
  void metadataFileFollowsItsImageThroughLaterConversions() throws Exception {
    byte[] described = TestTiff.small(16, 1).text(270, "40× oil").text(271, "Acme").bytes();
    Map<String, byte[]> images =
        Map.of("d/a.tif", described, "d/a.tif-2.tif", TestTiff.small(16, 1).bytes());

    Status png = run(new Convert(), images, "to", "png");
    Status raw = run(new Convert(), Key.parse(png.getOutput()), "to", "raw", "glob", "*.png");
    Status tiff = run(new Convert(), Key.parse(raw.getOutput()), "width", 4);

    assertThat(jobs.tree(tiff).files()).hasSize(3);
    JsonNode entries = new ObjectMapper().readTree(bytes(tiff, "d/a.tif.metadata.json"));
    assertThat(entries.findValuesAsText("source")).containsExactly("a.tif", "a.png");
    assertThat(entries.at("/0/other/0/value").asText()).isEqualTo("Acme");
    assertThat(entries.at("/1/description").asText()).isEqualTo("40× oil");
  }

  @Test
  void flatRegionsSurviveJpeg2000() throws IOException {
    Random random = new Random(4);
    for (int i = 0; i < 20; i++) {
      int edge = random.nextInt(SIDE);
      int[] values = random.ints(2).toArray();
      byte[] image = raw((x, y) -> values[x < edge ? 0 : 1]);
      assertThat(convert(convert(image, ImageFormat.JP2), ImageFormat.RAW)).isEqualTo(image);
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"TIFF", "PNG", "JP2"})
  void eightBitGreyAndColourAreKept(ImageFormat format) throws IOException {
    for (int type : List.of(BufferedImage.TYPE_BYTE_GRAY, BufferedImage.TYPE_3BYTE_BGR)) {
      BufferedImage image = new BufferedImage(40, 30, type);
      int[] samples = new Random(2).ints(1200L * image.getRaster().getNumBands(), 0, 256).toArray();
      image.getRaster().setPixels(0, 0, 40, 30, samples);
      byte[] converted = convert(png(image), format);
      Raster read = ImageIO.read(new ByteArrayInputStream(converted)).getRaster();
      assertThat(read.getPixels(0, 0, 40, 30, (int[]) null)).isEqualTo(samples);
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"TIFF", "PNG", "JP2"})
  void imageThatIsCutShortAnywhereIsRefused(ImageFormat format) throws IOException {
    Random random = new Random(3);
    byte[] whole = convert(raw((x, y) -> random.nextInt()), format);
    for (int size = 0; size < whole.length - 8; size += 1 + size / 9) {
      InputFile cut = new MemoryFile(format.pathFor("d/f"), Arrays.copyOf(whole, size));
      assertThatThrownBy(() -> IMAGES.convert(cut, null, ImageFormat.TIFF), "%s bytes", size)
          .isInstanceOf(PermanentFailureException.class)
          .hasMessageMatching("d/f\\.\\w+, at byte \\d+: .*");
    }
  }

  @Test
  void flippedBitInAPngFailsTheJobAtItsChunk() throws Exception {
    byte[] png = convert(raw((x, y) -> x * y), ImageFormat.PNG);
    png[100] ^= 1;
    assertThat(refusal(run(new Convert(), Map.of("f.png", png))))
        .isEqualTo("f.png, at byte 33: the PNG chunk does not match its checksum");
  }

  @Test
  void whatWouldBeLostIsRefused() throws Exception {
    byte[] colour = png(new BufferedImage(2, 2, BufferedImage.TYPE_3BYTE_BGR));
    byte[] palette = png(new BufferedImage(2, 2, BufferedImage.TYPE_BYTE_INDEXED));
    assertThat(refusal(run(new Convert(), Map.of("f", colour), "to", "raw"))).contains("in colour");
    assertThat(refusal(run(new Convert(), Map.of("f", palette), "to", "jp2"))).contains("palette");
    assertThat(refusal(run(new Convert(), Map.of("notes", "text")))).contains("-k width=PIXELS");
    assertThat(refusal(run(new Convert(), Map.of("f.png", colour, "f.PNG", colour))))
        .startsWith("f.PNG and f.png would both become f.tif");
  }

  @Test
  void whatADecoderWouldChangeIsRefused() throws IOException {
    byte[] pixels = raw((x, y) -> x * y);
    String blackIsZero = "01060003000000010001";
    assertRefused(
        edit(pixels, ImageFormat.TIFF, blackIsZero, "01060003000000010000"), "white as zero");
    byte[] bytes = png(new BufferedImage(9, 9, BufferedImage.TYPE_BYTE_GRAY));
    assertRefused(edit(bytes, ImageFormat.JP2, "0001070101", "0001870101"), "signed");
    String transparentZero = "0000000274524e5300007693cd38";
    assertRefused(
        edit(pixels, ImageFormat.PNG, "(?=.{8}49444154)", transparentZero), "transparency");
  }

  @Test
  void jpeg2000WithAGarbledPacketIsNamed() throws IOException {
    byte[] image = edit(raw((x, y) -> x * y), ImageFormat.JP2, "ff52000c00", "ff52000c04");
    assertRefused(image, "damaged");
  }

  /** Converts an image, and replaces the first match in its hex. */
  private static byte[] edit(byte[] image, ImageFormat format, String pattern, String replacement)
      throws IOException {
    String hex = HexFormat.of().formatHex(convert(image, format));
    return HexFormat.of().parseHex(hex.replaceFirst(pattern, replacement));
  }

  private static void assertRefused(byte[] image, String reason) {
    assertThatThrownBy(() -> convert(image, ImageFormat.RAW))
        .isInstanceOf(PermanentFailureException.class)
        .hasMessageStartingWith("f, at byte ")
        .hasMessageContaining(reason);
  }

  private static byte[] raw(IntBinaryOperator pixel) {
    ByteBuffer bytes = ByteBuffer.allocate(2 * SIDE * SIDE);
    for (int i = 0; i < SIDE * SIDE; i++) {
      bytes.putShort((short) pixel.applyAsInt(i % SIDE, i / SIDE));
    }
    return bytes.array();
  }

  private static byte[] png(BufferedImage image) throws IOException {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    ImageIO.write(image, "png", out);
    return out.toByteArray();
  }

  private static byte[] convert(byte[] image, ImageFormat format) throws IOException {
    return IMAGES.convert(new MemoryFile("f", image), null, format).image();
  }
}
