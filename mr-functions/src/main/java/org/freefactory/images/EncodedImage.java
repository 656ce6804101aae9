package org.freefactory.images;

import com.twelvemonkeys.imageio.stream.ByteArrayImageInputStream;
import java.awt.image.Raster;
import java.io.IOException;
import javax.imageio.ImageReader;
import javax.imageio.stream.ImageInputStream;
import org.freefactory.records.Malformed;
import org.freefactory.step.PermanentFailureException;
import org.freefactory.text.Printable;

/**
 * The bytes of an image file, with what its readers need in order to refuse it.
 *
 * @param limit is asked before anything is allocated by a size that the file claims
 */
@SuppressWarnings("ArrayRecordComponent") // Never compared.
record EncodedImage(String path, byte[] bytes, SizeLimit limit) {
  /** The most bytes of a file, and of its samples once they are decompressed. */
  static final int MOST_BYTES = 1 << 30;

  /** The most planes, chunks or boxes of a file. */
  private static final int MOST_PARTS = 1 << 20;

  /** Refuses an image that has too many samples, which are pixels times channels. */
  @FunctionalInterface
  interface SizeLimit {
    void check(double samples) throws IOException;
  }

  PermanentFailureException refusal(long offset, String problem) {
    return Malformed.at(path, offset, problem);
  }

  void checkCount(long count, String parts, long offset) throws PermanentFailureException {
    if (count > MOST_PARTS) {
      throw refusal(offset, "an image file may have " + MOST_PARTS + " " + parts + " at most");
    }
  }

  /** Decodes the first image of a stream that was taken from this file at {@code offset}. */
  Raster decode(ImageFormat format, byte[] stream, long offset, String problem) throws IOException {
    ImageReader reader = format.newReader();
    try (ImageInputStream in = new ByteArrayImageInputStream(stream)) {
      reader.setInput(in, false, true);
      return reader.read(0).getRaster();
    } catch (VirtualMachineError | LinkageError e) {
      throw e;
    } catch (IOException | RuntimeException | Error e) {
      // JJ2000 reports a bad packet as a plain Error.
      throw refusal(offset, problem + detail(e));
    } finally {
      reader.dispose();
    }
  }

  static String detail(Throwable e) {
    return e.getMessage() == null ? "" : " (" + Printable.of(e.getMessage()) + ")";
  }
}
