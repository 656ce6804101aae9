package org.freefactory.fs;

import java.io.IOException;
import org.apache.hadoop.fs.CompositeCrcFileChecksum;
import org.apache.hadoop.fs.FileChecksum;
import org.apache.hadoop.fs.MD5MD5CRC32GzipFileChecksum;
import org.apache.hadoop.io.MD5Hash;
import org.apache.hadoop.util.DataChecksum;
import org.freefactory.blocks.BlockClient;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Segment;

/** HDFS's COMPOSITE_CRC: the CRC32C of a whole file, joined from those of its segments. */
final class Checksums {
  /** HDFS's default. It is reported, but has no effect on a composite checksum. */
  private static final int BYTES_PER_CRC = 512;

  /** CRC32C's polynomial. Here and below, the highest bit stands for x^0. */
  private static final int POLYNOMIAL = 0x82F63B78;

  private static final int X_TO_THE_8 = 1 << 23;

  private Checksums() {}

  static FileChecksum of(FileContent content, BlockClient blocks) throws IOException {
    if (content.size() == 0) {
      // HDFS gives an empty file this checksum, whichever kind it is set to give.
      return new MD5MD5CRC32GzipFileChecksum(0, 0, MD5Hash.digest(new byte[32]));
    }
    int crc = 0;
    for (Segment segment : content.segments()) {
      crc = shift(crc, segment.length()) ^ blocks.crc32c(segment);
    }
    return new CompositeCrcFileChecksum(crc, DataChecksum.Type.CRC32C, BYTES_PER_CRC);
  }

  /**
   * Multiplies a CRC by x to the number of bits that follow it. Hadoop's {@code CrcUtil} does the
   * same, but its methods differ between 3.4 and 3.5.
   */
  private static int shift(int crc, int bytes) {
    for (int power = X_TO_THE_8; bytes != 0; bytes >>>= 1, power = multiply(power, power)) {
      crc = (bytes & 1) == 0 ? crc : multiply(crc, power);
    }
    return crc;
  }

  private static int multiply(int left, int right) {
    int product = 0;
    for (; left != 0; left <<= 1, right = (right >>> 1) ^ ((right & 1) * POLYNOMIAL)) {
      product ^= left < 0 ? right : 0;
    }
    return product;
  }
}
