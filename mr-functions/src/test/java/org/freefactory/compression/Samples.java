package org.freefactory.compression;

import com.github.luben.zstd.ZstdOutputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.util.zip.GZIPOutputStream;
import org.apache.commons.compress.compressors.bzip2.BZip2CompressorOutputStream;
import org.tukaani.xz.LZMA2Options;
import org.tukaani.xz.XZOutputStream;

/** Makes compressed files. */
public final class Samples {
  private Samples() {}

  /** Compresses each part as a member of its own, as {@code cat a.gz b.gz} gives. */
  public static byte[] compress(Compression kind, byte[]... parts) throws IOException {
    ByteArrayOutputStream file = new ByteArrayOutputStream();
    for (byte[] part : parts) {
      try (OutputStream out =
          switch (kind) {
            case GZIP -> new GZIPOutputStream(file);
            case BZIP2 -> new BZip2CompressorOutputStream(file, 1);
            case XZ -> new XZOutputStream(file, new LZMA2Options(0));
            case ZSTD -> new ZstdOutputStream(file);
          }) {
        out.write(part);
      }
    }
    return file.toByteArray();
  }
}
