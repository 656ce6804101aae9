package org.freefactory.benchmarks.trials;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.SplittableRandom;
import java.util.zip.GZIPOutputStream;
import org.apache.commons.codec.digest.DigestUtils;

/**
 * Gzip files of FASTQ, made at the speed of a copy: each repeats one large member, and ends with a
 * small one of its own. Each member's header has another time, so no two stored blocks are equal.
 */
final class GzipFiles {
  private static final int FILES = 16;
  private static final int MEMBER_READS = 10_000;
  private static final int BASES = 100;
  private static final int TIME_OFFSET = 4;

  private GzipFiles() {}

  /** Writes files of about {@code size} bytes in all, and returns their lines of {@code md5sum}. */
  static List<String> write(Path folder, long size) throws IOException {
    SplittableRandom random = new SplittableRandom(size);
    // No member may be so large that a whole number of them misses the size by much.
    byte[] text = reads((int) Math.min(MEMBER_READS, 1 + size / FILES / 10_000), random);
    byte[] member = gzip(text);
    long repeats = Math.max(1, Math.round((double) size / FILES / member.length));
    MessageDigest shared = DigestUtils.getMd5Digest();
    for (long repeat = 0; repeat < repeats; repeat++) {
      shared.update(text);
    }
    List<String> lines = new ArrayList<>();
    for (int file = 0; file < FILES; file++) {
      String name = "reads-%02d.fq.gz".formatted(file);
      byte[] last = reads(1, random);
      try (OutputStream out = Files.newOutputStream(folder.resolve(name))) {
        for (long repeat = 0; repeat < repeats; repeat++) {
          byte[] time = new byte[Integer.BYTES];
          random.nextBytes(time);
          System.arraycopy(time, 0, member, TIME_OFFSET, time.length);
          out.write(member);
        }
        out.write(gzip(last));
      }
      lines.add(HexFormat.of().formatHex(copy(shared).digest(last)) + "  " + name);
    }
    return lines;
  }

  private static byte[] reads(int count, SplittableRandom random) {
    StringBuilder text = new StringBuilder();
    for (int read = 0; read < count; read++) {
      text.append("@run:").append(random.nextInt(1 << 24)).append('\n');
      random.ints(BASES, 0, 4).forEach(base -> text.append("ACGT".charAt(base)));
      text.append("\n+\n");
      random.ints(BASES, 0, 16).forEach(score -> text.append("IIIIIHHHGGFEDB?5".charAt(score)));
      text.append('\n');
    }
    return text.toString().getBytes(US_ASCII);
  }

  private static byte[] gzip(byte[] text) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (OutputStream out = new GZIPOutputStream(bytes)) {
      out.write(text);
    }
    return bytes.toByteArray();
  }

  private static MessageDigest copy(MessageDigest digest) {
    try {
      return (MessageDigest) digest.clone();
    } catch (CloneNotSupportedException e) {
      throw new IllegalStateException("This JDK's MD5 cannot be copied", e);
    }
  }
}
