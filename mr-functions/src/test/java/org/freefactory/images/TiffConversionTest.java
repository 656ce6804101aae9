package org.freefactory.images;

import static java.nio.ByteOrder.BIG_ENDIAN;
import static java.nio.ByteOrder.LITTLE_ENDIAN;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.freefactory.images.ImageFormat.JP2;
import static org.freefactory.images.ImageFormat.PNG;
import static org.freefactory.images.ImageFormat.RAW;
import static org.freefactory.images.ImageFormat.TIFF;
import static org.freefactory.images.TestConversions.assertRefused;
import static org.freefactory.images.TestConversions.assertSoundButRefused;
import static org.freefactory.images.TestConversions.convert;
import static org.freefactory.images.TestConversions.deflate;
import static org.freefactory.images.TestConversions.frame;
import static org.freefactory.images.TestConversions.grey;
import static org.freefactory.images.TestConversions.hex;
import static org.freefactory.images.TestConversions.metadata;
import static org.freefactory.images.TestConversions.pngSamples;
import static org.freefactory.images.TestConversions.samples;
import static org.freefactory.images.TestTiff.counting;
import static org.freefactory.images.TestTiff.image;
import static org.freefactory.images.TestTiff.small;

import com.fasterxml.jackson.databind.JsonNode;
import com.twelvemonkeys.imageio.metadata.CompoundDirectory;
import com.twelvemonkeys.imageio.metadata.Directory;
import com.twelvemonkeys.imageio.metadata.tiff.TIFFReader;
import com.twelvemonkeys.imageio.stream.ByteArrayImageInputStream;
import java.awt.Color;
import java.io.IOException;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.freefactory.step.PermanentFailureException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TiffConversionTest {
  private static final String STACK = "ImageJ=1.54f\nimages=3\nslices=3\n";

  @Test
  void sixteenBitColourPlanesSurviveEveryFormat() throws IOException {
    TestTiff planes =
        image(2, 1, 16, 3)
            .tag(262, 2)
            .tag(284, 2)
            .segments(hex("0100 0200"), hex("0001 0002"), hex("feff ffff"));
    byte[] file = TestTiff.file(LITTLE_ENDIAN, planes);
    for (ImageFormat format : List.of(JP2, TIFF, PNG, TIFF, PNG)) {
      Images.Converted converted = convert(file, format);
      assertThat(converted.metadata()).isEmpty();
      file = converted.image();
    }
    assertThat(pngSamples(file)).containsExactly(1, 256, 65534, 2, 512, 65535);
  }

  @Test
  void twelveBitsKeepTheirValuesAndTheirDepthIsRecorded() throws IOException {
    byte[] file =
        TestTiff.file(LITTLE_ENDIAN, image(3, 2, 12, 1).segments(hex("001fff123f 4567890000")));

    assertThat(pngSamples(convert(file, PNG).image()))
        .containsExactly(1, 0xfff, 0x123, 0x456, 0x789, 0);
    assertThat(metadata(file, PNG).get("bits").asInt()).isEqualTo(12);
  }

  @Test
  void tilesAreCutToTheImage() throws IOException {
    TestTiff tiles =
        image(3, 3, 8, 1)
            .tag(322, 2)
            .tag(323, 2)
            .segments(hex("01020405"), hex("03ff06ff"), hex("0708ffff"), hex("09ffffff"));

    assertThat(samples(grey(tiles.bytes()))).containsExactly(1, 2, 3, 4, 5, 6, 7, 8, 9);
  }

  @Test
  void floatingPointPredictorIsUndone() throws IOException {
    TestTiff floats =
        image(2, 1, 32, 1)
            .tag(339, 3)
            .tag(259, 8)
            .tag(317, 3)
            .segments(deflate(hex("3f81 0060 e000 0000")));
    byte[] file = convert(TestTiff.file(LITTLE_ENDIAN, floats), TIFF).image();

    assertThat(frame(file, 0).image().getRaster().getPixels(0, 0, 2, 1, (float[]) null))
        .containsExactly(1.5f, -2.5f);
  }

  @Test
  void oldStyleLzwIsRead() throws IOException {
    // Clear, 7, 258 and the end, with the lowest bit first.
    TestTiff old = image(3, 1, 8, 1).tag(259, 5).segments(hex("000f080c08"));

    assertThat(samples(grey(old.bytes()))).containsExactly(7, 7, 7);
  }

  private static Map<String, TestTiff> whatOnlyTiffHolds() {
    return Map.ofEntries(
        Map.entry("grey with 3 channels", small(16, 3).tag(338, 0, 0)),
        Map.entry("RGB with 4 channels", small(8, 4).tag(262, 2).tag(338, 0)),
        Map.entry("premultiplied", small(8, 4).tag(262, 2).tag(338, 1)),
        Map.entry("alpha channel of 4 bits", small(4, 2).tag(338, 2)),
        Map.entry("signed samples of 16", small(16, 1).tag(339, 2)),
        Map.entry("floating-point samples of 64", small(64, 1).tag(339, 3)),
        Map.entry("unsigned samples of 32", small(32, 1)),
        Map.entry("white as zero", small(8, 1).tag(262, 0)),
        Map.entry("CMYK", small(8, 4).tag(262, 5)),
        Map.entry("YCbCr", small(8, 3).tag(262, 6).tag(530, 1, 1)),
        Map.entry("L*a*b*", small(8, 3).tag(262, 8)),
        Map.entry("palette", small(1, 1).tag(262, 3).tag(320, 1, 2, 3, 4, 5, 6)),
        Map.entry("orientation 4", small(8, 1).tag(274, 4)),
        Map.entry("2 images", small(8, 1).subImage(small(8, 1).tag(254, 1))),
        Map.entry("3 images", small(8, 1).text(270, STACK).followedBy(counting(16))),
        Map.entry("4 images", small(8, 1).fractions(33629, new int[8]).followedBy(counting(24))),
        Map.entry(
            "5 images", small(8, 1).text(270, "{\"truncated\": true}").followedBy(counting(32))));
  }

  @Test
  void whatOnlyTiffHoldsIsKeptInTiffAndRefusedElsewhere() throws IOException {
    for (Map.Entry<String, TestTiff> kind : whatOnlyTiffHolds().entrySet()) {
      byte[] file = kind.getValue().bytes();
      assertThat(convert(file, TIFF).image()).isEqualTo(file);
      assertSoundButRefused(file, PNG, kind.getKey());
      assertSoundButRefused(file, JP2, kind.getKey());
      assertSoundButRefused(file, RAW, kind.getKey().contains("RGB") ? "in colour" : "");
    }
  }

  @Test
  void whatIsNotReadIsNamed() throws IOException {
    Map<String, TestTiff> kinds =
        Map.ofEntries(
            Map.entry("Zeiss LSM", small(8, 1).tag(34412, 0)),
            Map.entry("Hamamatsu NDPI", small(8, 1).tag(65420, 1)),
            Map.entry("JPEG 2000", small(8, 3).tag(259, 33005)),
            Map.entry("JPEG in colour", small(8, 3).tag(262, 6).tag(259, 7)),
            Map.entry("CCITT", small(1, 1).tag(259, 4)),
            Map.entry("subsampled", small(8, 3).tag(262, 6)),
            Map.entry("complex", small(64, 1).tag(339, 6)),
            Map.entry("differ in depth", small(8, 3).tag(258, 5, 6, 5)),
            Map.entry("ImageDepth", small(8, 1).tag(32997, 2)),
            Map.entry("sparse", small(8, 1).segments(new byte[0])),
            Map.entry("predictor 34892", deflated(8).tag(317, 34892)),
            Map.entry("MetaMorph stack of 2", deflated(8).fractions(33629, new int[4])),
            Map.entry("1 GiB", image(60_000, 60_000, 8, 1)));
    kinds.forEach(
        (cause, file) -> {
          assertSoundButRefused(file.bytes(), TIFF, cause);
          assertSoundButRefused(file.bytes(), PNG, cause);
        });
    assertSoundButRefused(deflated(8).tag(33628, 1).bytes(), TIFF, "MetaMorph metadata");
  }

  private static TestTiff deflated(int bytes) throws IOException {
    return small(8, 1).tag(259, 8).segments(deflate(counting(bytes)));
  }

  @Test
  void damageIsNeverPaddedOrPassedOver() throws IOException {
    byte[] badChecksum = deflate(counting(8));
    badChecksum[badChecksum.length - 1]++;
    Map.of(
            "7 of its 8 bytes", deflated(7),
            "more samples", deflated(9),
            "does not decompress", deflated(8).segments(badChecksum),
            "6 of its 8 bytes", small(8, 1).segments(counting(6)),
            "lists 1 of 2", small(8, 1).tag(278, 1),
            "2 of its 3 planes", small(8, 1).text(270, STACK).followedBy(counting(15)))
        .forEach(
            (cause, file) -> {
              assertRefused(file.bytes(), TIFF, cause);
              assertRefused(file.bytes(), PNG, cause);
            });
    byte[] loop = small(8, 1).bytes();
    System.arraycopy(loop, 4, loop, loop.length - 4, 4);
    assertRefused(loop, TIFF, "loop");
  }

  @Test
  void changedByteGivesAResultOrARefusalButNoCrash() throws IOException {
    byte[] whole = deflated(8).fractions(282, 3, 1).subImage(small(4, 3)).bytes();
    Random random = new Random(1);
    for (int i = 0; i < 2000; i++) {
      byte[] file = whole.clone();
      file[4 + random.nextInt(file.length - 4)] = (byte) random.nextInt(i % 2 == 0 ? 20 : 256);
      try {
        convert(file, TIFF);
      } catch (PermanentFailureException e) {
        assertThat(e).hasMessageStartingWith("f, at byte ");
      }
    }
  }

  @Test
  void decompressingKeepsPagesSubImagesAndPrivateTags() throws IOException {
    TestTiff first = deflated(8).text(270, "<OME/>").tag(65000, 1, 2, 3).subImage(deflated(8));
    TestTiff second = image(2, 1, 16, 1).tag(339, 2).tag(259, 8).segments(deflate(hex("feff0300")));

    Images.Converted converted = convert(TestTiff.file(LITTLE_ENDIAN, first, second), TIFF);

    assertThat(converted.metadata()).isEmpty();
    CompoundDirectory pages =
        (CompoundDirectory) new TIFFReader().read(new ByteArrayImageInputStream(converted.image()));
    Directory page = pages.getDirectory(0);
    assertThat(page.getEntryById(259).getValue()).isEqualTo(1);
    assertThat(page.getEntryById(270).getValue()).isEqualTo("<OME/>");
    assertThat(page.getEntryById(65000).getValueAsString()).isEqualTo("[1, 2, 3]");
    Directory below = (Directory) page.getEntryById(330).getValue();
    int start = ((Number) below.getEntryById(273).getValue()).intValue();
    assertThat(Arrays.copyOfRange(converted.image(), start, start + 8)).isEqualTo(counting(8));
    assertThat(samples(frame(converted.image(), 1).image().getRaster())).containsExactly(-2, 3);
  }

  @Test
  void descriptionAndResolutionStayInAPngThatCanHoldThem() throws IOException {
    byte[] file =
        small(16, 1)
            .text(270, "0.65 µm")
            .fractions(282, 1538461, 100)
            .fractions(283, 5, 1)
            .tag(296, 3)
            .bytes();

    Images.Converted png = convert(file, PNG);
    Images.Converted tiff = convert(png.image(), TIFF);

    assertThat(png.metadata()).isEmpty();
    assertThat(tiff.metadata()).isEmpty();
    assertThat(HexFormat.of().formatHex(png.image())).contains("70485973" + "0017799d000001f401");
    JsonNode entry = metadata(tiff.image(), RAW);
    assertThat(entry.get("description").asText()).isEqualTo("0.65 µm");
    assertThat(entry.at("/resolution/x").asDouble()).isEqualTo(15384.61);
    assertThat(entry.at("/resolution/unit").asText()).isEqualTo("centimetre");
  }

  @Test
  void resolutionThatPngRoundsIsAlsoKeptBesideIt() throws IOException {
    byte[] file = small(8, 1).fractions(282, 300, 1).fractions(283, 1000, 3).bytes();

    assertThat(metadata(file, PNG).at("/resolution/exact").toString())
        .isEqualTo("[\"300\",\"1000 / 3\"]");
  }

  @Test
  void privateTagsAndUnlistedBytesAreKeptBesideTheImage() throws IOException {
    byte[] summary = "{\"MicroManagerVersion\": 2}".getBytes(UTF_8);
    byte[] file = deflated(8).text(51123, "{\"Exposure\": 5}").followedBy(summary).bytes();

    assertThat(metadata(file, JP2).findValuesAsText("value")).contains("{\"Exposure\": 5}");
    assertThat(metadata(file, JP2).findValue("base64").binaryValue()).isEqualTo(summary);
    assertThat(metadata(file, TIFF).findValue("base64").binaryValue()).isEqualTo(summary);
  }

  @Test
  void omeSetIsRefusedIfRenamingWouldBreakItsLinks() throws IOException {
    byte[] linked = small(8, 1).text(270, "<UUID FileName=\"b.ome.tiff\">").bytes();
    byte[] staying = small(8, 1).text(270, "<UUID FileName=\"b.ome.tif\">").bytes();

    assertSoundButRefused(linked, TIFF, "points at b.ome.tiff");
    assertThat(convert(staying, TIFF).image()).isEqualTo(staying);
  }

  @Test
  void planeThatKeptItsStacksDescriptionIsOneImage() throws IOException {
    assertThat(samples(grey(small(8, 1).text(270, STACK).bytes()))).hasSize(8);
  }

  @Test
  void greyReaderRefusesWhatItWouldReadOnlyInPart() throws IOException {
    Map.of(
            "3 channels", small(16, 3).bytes(),
            "signed", small(16, 1).tag(339, 2).bytes(),
            "2 images", TestTiff.file(BIG_ENDIAN, small(8, 1), small(8, 1)),
            "3 images", whatOnlyTiffHolds().get("3 images").bytes())
        .forEach((cause, file) -> assertThatThrownBy(() -> grey(file)).hasMessageContaining(cause));
    assertThat(samples(grey(whatOnlyTiffHolds().get("2 images").bytes()))).hasSize(8);
  }

  @ParameterizedTest
  @CsvSource({
    "2, 43218765",
    "3, 87654321",
    "4, 56781234",
    "5, 15263748",
    "6, 51627384",
    "7, 84736251",
    "8, 48372615"
  })
  void orientationIsApplied(int orientation, String digits) throws IOException {
    byte[] file = small(8, 1).tag(274, orientation).bytes();
    int[] expected = digits.chars().map(digit -> digit - '0').toArray();

    assertThat(samples(grey(file))).isEqualTo(expected);
    assertThat(samples(frame(file, 0).image().getRaster())).isEqualTo(expected);
  }

  @Test
  void viewerHasAFrameForEachChannelOfEachPlane() throws IOException {
    byte[] file = small(8, 2).text(270, STACK).followedBy(counting(32)).bytes();

    Frame last = frame(file, 5);

    assertThat(last.count()).isEqualTo(6);
    assertThat(samples(last.image().getRaster())).containsExactly(18, 20, 22, 24, 26, 28, 30, 32);
  }

  @Test
  void viewerShowsWhatSamplesMean() throws IOException {
    TestTiff white = image(2, 1, 4, 1).tag(262, 0).segments(hex("1f"));
    TestTiff half = image(2, 1, 16, 1).tag(339, 3).segments(hex("4200 d640"));
    TestTiff palette = image(2, 1, 1, 1).tag(262, 3).tag(320, 1, 2, 3, 4, 5, 6).segments(hex("80"));
    TestTiff inks = image(1, 1, 8, 4).tag(262, 5).segments(hex("00ffff00"));
    byte[] file = TestTiff.file(BIG_ENDIAN, white, half, palette, inks);

    assertThat(samples(frame(file, 0).image().getRaster())).containsExactly(14, 0);
    assertThat(samples(frame(file, 1).image().getRaster())).containsExactly(3, -100);
    assertThat(frame(file, 1).bits()).isEqualTo(16);
    assertThat(samples(frame(file, 2).image().getRaster())).containsExactly(2, 4, 6, 1, 3, 5);
    Color red = new Color(frame(file, 3).image().getRGB(0, 0));
    assertThat(red.getRed()).isGreaterThan(2 * Math.max(red.getGreen(), red.getBlue()));
  }
}
