package org.freefactory.compression;

import com.github.luben.zstd.ZstdInputStreamNoFinalizer;
import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.commons.compress.compressors.bzip2.BZip2CompressorInputStream;
import org.apache.commons.compress.compressors.gzip.GzipCompressorInputStream;
import org.tukaani.xz.XZInputStream;

/** The kinds of compression that are known by a file's first bytes. */
public enum Compression {
  GZIP("1f8b08", 2, ".gz"),
  /** "BZh" could start a text, so the block size and the first block's mark have to follow. */
  BZIP2("425a683[1-9](314159265359|177245385090)", 5, ".bz2"),
  XZ("fd377a585a00", 2, ".xz"),
  /** A file may begin with a frame to be skipped, as those of pzstd do. */
  ZSTD("28b52ffd|5.2a4d18", 4, ".zst");

  /** The longest signature. */
  public static final int SIGNATURE_BYTES = 10;

  static final int LARGEST_WINDOW_BITS = 31;

  private final Pattern signature;
  private final int tellingBytes;
  private final String suffix;

  /**
   * Describes a kind.
   *
   * @param signature in hex
   * @param tellingBytes how much of the signature shows that a file which ends there was cut short
   * @param suffix settles the matter for a file that is shorter still
   */
  Compression(String signature, int tellingBytes, String suffix) {
    this.signature = Pattern.compile(signature);
    this.tellingBytes = tellingBytes;
    this.suffix = suffix;
  }

  /** Recognises a file by its first {@link #SIGNATURE_BYTES}, or all of it if it is shorter. */
  public static Optional<Compression> of(byte[] start, String name) {
    return Arrays.stream(values()).filter(kind -> kind.begins(start, name)).findFirst();
  }

  /** Whether a file is named as a compressed one would be. */
  public static boolean isSuggestedBy(String name) {
    return Arrays.stream(values()).anyMatch(kind -> name.endsWith(kind.suffix));
  }

  private boolean begins(byte[] start, String name) {
    Matcher matcher = signature.matcher(HexFormat.of().formatHex(start));
    return matcher.lookingAt()
        || (matcher.hitEnd() && start.length >= (name.endsWith(suffix) ? 1 : tellingBytes));
  }

  /**
   * Decodes all of the members, streams or frames that follow one another, with a window of up to 2
   * to the power of so many bytes.
   */
  InputStream decode(BufferedInputStream in, int memoryBits) throws IOException {
    return switch (this) {
      case GZIP -> new Members(in, GzipCompressorInputStream::new);
      case BZIP2 -> new Members(in, BZip2CompressorInputStream::new);
      case XZ ->
          new XZInputStream(in, memoryBits == LARGEST_WINDOW_BITS ? -1 : 1 << (memoryBits - 10));
      case ZSTD -> new ZstdInputStreamNoFinalizer(new LastByteApart(in)).setLongMax(memoryBits);
    };
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}
