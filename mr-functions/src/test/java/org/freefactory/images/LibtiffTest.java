package org.freefactory.images;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.freefactory.images.TestConversions.convert;
import static org.freefactory.images.TestConversions.pngSamples;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.twelvemonkeys.imageio.stream.ByteArrayImageInputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Random;
import javax.imageio.ImageIO;
import javax.imageio.ImageReader;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** libtiff writes what is converted, and reads the result. */
class LibtiffTest {
  private static final Path TIFFCP = Path.of("/usr/bin/tiffcp");
  private static final int WIDTH = 101;
  private static final int HEIGHT = 70;

  @TempDir private Path directory;

  @BeforeAll
  static void requireLibtiff() {
    assumeTrue(
        "1".equals(System.getenv("FF_REQUIRE_ALL")) || Files.exists(TIFFCP),
        "Needs the Debian package libtiff-tools");
  }

  @ParameterizedTest
  @CsvSource({
    "16, 3, -L -c lzw:2 -r 70",
    "16, 1, -8 -B -c zip:2 -t -w 32 -l 16",
    "16, 1, -8 -L -c zstd:2 -r 9",
    "8, 3, -c lzma:2 -p separate",
    "8, 3, -c lzw -p separate -t -w 16 -l 16",
    "8, 1, -c packbits -f lsb2msb",
    "8, 1, -c jpeg -r 16",
    "4, 1, -c none -f lsb2msb",
    "1, 1, -c lzw -t -w 32 -l 32"
  })
  void samplesAreThoseThatLibtiffReads(int bits, int channels, String options) throws Exception {
    byte[] theirs = tiffcp(image(bits, channels).bytes(), options);
    byte[] plain = plain(theirs);

    byte[] png = convert(theirs, ImageFormat.PNG).image();

    assertThat(pngSamples(png)).isEqualTo(jdkSamples(plain));
    assertThat(jdkSamples(plain(convert(theirs, ImageFormat.TIFF).image())))
        .isEqualTo(jdkSamples(plain));
    assertThat(jdkSamples(plain(convert(png, ImageFormat.TIFF).image())))
        .isEqualTo(jdkSamples(plain));
  }

  @ParameterizedTest
  @CsvSource({"32, 3, -c zip:3", "64, 3, -c lzw:3 -r 8", "32, 2, -c lzw:2", "64, 1, -c zip:2"})
  void wideSamplesAreDecompressedBitForBit(int bits, int format, String options) throws Exception {
    byte[] original = image(bits, 3).tag(339, format, format, format).bytes();

    // libtiff's floating-point predictor is right only in the machine's own byte order.
    byte[] ours = convert(tiffcp(tiffcp(original, "-L"), options), ImageFormat.TIFF).image();

    assertThat(plain(ours)).isEqualTo(plain(original));
  }

  /** Has runs and noise, and enough of them to fill LZW's table. */
  private static TestTiff image(int bits, int channels) {
    Random random = new Random(bits);
    byte[] bytes = new byte[(WIDTH * channels * bits + 7) / 8 * HEIGHT];
    for (int i = 1; i < bytes.length; i++) {
      bytes[i] = random.nextInt(3) == 0 ? (byte) random.nextInt() : bytes[i - 1];
    }
    return TestTiff.image(WIDTH, HEIGHT, bits, channels)
        .tag(262, channels == 3 ? 2 : 1)
        .segments(bytes);
  }

  private byte[] plain(byte[] file) throws Exception {
    return tiffcp(tiffcp(file, "-c none"), "-B -c none -s -r 1000 -p contig -f msb2lsb");
  }

  private static int[] jdkSamples(byte[] tiff) throws IOException {
    Iterator<ImageReader> readers = ImageIO.getImageReadersByFormatName("tiff");
    ImageReader reader = readers.next();
    while (!reader.getClass().getModule().isNamed()) {
      reader = readers.next();
    }
    reader.setInput(new ByteArrayImageInputStream(tiff));
    return TestConversions.samples(reader.read(0).getRaster());
  }

  private byte[] tiffcp(byte[] file, String options) throws Exception {
    Path in = Files.write(directory.resolve("in.tif"), file);
    Path out = directory.resolve("out.tif");
    List<String> command = new ArrayList<>(List.of(TIFFCP.toString()));
    command.addAll(List.of(options.split(" ")));
    command.addAll(List.of(in.toString(), out.toString()));
    Process process = new ProcessBuilder(command).redirectErrorStream(true).start();
    String messages = new String(process.getInputStream().readAllBytes(), UTF_8);
    assertThat(process.waitFor()).as(messages).isZero();
    return Files.readAllBytes(out);
  }
}
