package org.freefactory.compression;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.freefactory.compression.Samples.compress;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.SequenceInputStream;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.Random;
import org.apache.commons.io.input.BrokenInputStream;
import org.apache.commons.lang3.ArrayUtils;
import org.freefactory.step.PermanentFailureException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

class DecompressedTest {
  private static final byte[] ONE = "the first member\n".getBytes(UTF_8);
  private static final byte[] TWO = "and the second\n".getBytes(UTF_8);

  @ParameterizedTest
  @EnumSource
  void readsAllMembersEvenEmptyOnes(Compression kind) throws IOException {
    byte[] large = noise(200_000);
    assertThat(read(compress(kind, new byte[0], ONE, new byte[0], large, new byte[0]), "f"))
        .isEqualTo(ArrayUtils.addAll(ONE, large));
  }

  @ParameterizedTest
  @EnumSource
  void takesOffOneLayerOnly(Compression kind) throws IOException {
    byte[] inner = compress(Compression.GZIP, ONE);
    assertThat(read(compress(kind, inner), "f")).isEqualTo(inner);
  }

  @ParameterizedTest
  @EnumSource
  void failsByNameWhereverTheFileIsCut(Compression kind) throws IOException {
    byte[] whole = compress(kind, ONE, TWO);
    int betweenMembers = compress(kind, ONE).length;
    for (int length = 1; length < whole.length; length++) {
      byte[] cut = Arrays.copyOf(whole, length);
      String name = "dir/f" + (length < 5 ? suffix(kind) : "");
      if (length != betweenMembers) {
        assertThatThrownBy(() -> read(cut, name), "cut to %s bytes", length)
            .isInstanceOf(PermanentFailureException.class)
            .hasMessageStartingWith(name + " is a truncated or damaged " + kind + " file")
            .hasMessageContaining("at or before byte " + length + ":");
      }
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"", "B", "BZh", "BZh9", "BZh is how it starts", "BZh91AY&SX and so on", "P*M"})
  void textThatLooksALittleCompressedIsPlain(String text) throws IOException {
    assertThat(read(text.getBytes(UTF_8), "notes.txt")).asString(UTF_8).isEqualTo(text);
  }

  @Test
  void zerosMayFollowGzipButNothingElse() throws IOException {
    byte[] file = compress(Compression.GZIP, ONE);
    assertThat(read(Arrays.copyOf(file, 512), "f")).isEqualTo(ONE);
    assertThatThrownBy(() -> read(ArrayUtils.addAll(file, TWO), "f"))
        .isInstanceOf(PermanentFailureException.class);
  }

  @Test
  void zstdMayBeginWithASkippableFrame() throws IOException {
    byte[] skippable = HexFormat.of().parseHex("502a4d180400000001020304");
    assertThat(read(ArrayUtils.addAll(skippable, compress(Compression.ZSTD, ONE)), "f"))
        .isEqualTo(ONE);
  }

  @ParameterizedTest
  @EnumSource
  void failureToFetchIsNotBlamedOnTheFile(Compression kind) throws IOException {
    InputStream start = new ByteArrayInputStream(compress(kind, noise(200_000)), 0, 100_000);
    InputStream source =
        new SequenceInputStream(start, new BrokenInputStream(new IOException("server down")));
    assertThatThrownBy(() -> Decompressed.open(source, "f").readAllBytes())
        .isExactlyInstanceOf(IOException.class)
        .hasMessageContaining("server down");
  }

  private static String suffix(Compression kind) {
    return switch (kind) {
      case GZIP -> ".gz";
      case BZIP2 -> ".bz2";
      case XZ -> ".xz";
      case ZSTD -> ".zst";
    };
  }

  private static byte[] noise(int length) {
    byte[] bytes = new byte[length];
    new Random(1).nextBytes(bytes);
    return bytes;
  }

  private static byte[] read(byte[] file, String name) throws IOException {
    try (InputStream in = Decompressed.open(new ByteArrayInputStream(file), name)) {
      return in.readAllBytes();
    }
  }
}
