package org.freefactory.web.data;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.concurrent.Semaphore;
import org.freefactory.compression.Decompressed;
import org.freefactory.keep.Entry;
import org.freefactory.keep.Keep;
import org.freefactory.step.PermanentFailureException;
import org.freefactory.text.CleanText;
import org.freefactory.text.Printable;

/**
 * The start of a file, with one layer of compression taken off.
 *
 * @param note what there is to say of the text, or of why there is none
 */
public record Preview(String text, String note) {
  private static final int BYTES = 64 << 10;

  /** More than a block of bzip2, which gives nothing before it has the whole of one. */
  private static final int STORED_BYTES = 1 << 20;

  /** A small file can ask its decoder for gigabytes. This much suffices for {@code xz -9}. */
  private static final int MEMORY_BITS = 27;

  private static final Semaphore TURNS = new Semaphore(1, true);

  static Preview of(Keep keep, Entry file) throws IOException {
    InputStream stored;
    try (InputStream in =
        keep.blocks().open(file.content().slice(0, Math.min(file.size(), STORED_BYTES)))) {
      stored = new ByteArrayInputStream(in.readAllBytes());
    }
    byte[] start;
    TURNS.acquireUninterruptibly();
    try (InputStream in =
        Decompressed.open(stored, Printable.of(file.path().name()), MEMORY_BITS)) {
      start = in.readNBytes(BYTES + 1);
    } catch (PermanentFailureException e) {
      return new Preview("", String.valueOf(e.getMessage()));
    } finally {
      TURNS.release();
    }
    String text = CleanText.decode(start, 0, Math.min(start.length, BYTES));
    if (text.isEmpty() || text.indexOf('\0') >= 0) {
      return new Preview(
          "",
          text.isEmpty() ? "This file is empty." : "This is not text. Download it to look inside.");
    }
    return new Preview(text, start.length > BYTES ? "These are the first 64 KiB." : "");
  }
}
