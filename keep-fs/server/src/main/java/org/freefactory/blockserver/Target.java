package org.freefactory.blockserver;

import static org.apache.http.HttpStatus.SC_BAD_REQUEST;

import java.io.IOException;
import java.util.Optional;
import org.freefactory.blocks.Refusal;
import org.freefactory.manifest.Locator;
import org.freefactory.manifest.Md5;
import org.freefactory.volumes.BlockStore;
import org.freefactory.volumes.OpenCopy;

/** The block that a request names: by a locator with its hints, or by just its MD5. */
record Target(Md5 md5, Optional<Locator> locator) {
  private static final int MD5_DIGITS = 32;

  static Target parse(String text) throws Refusal {
    try {
      if (text.length() <= MD5_DIGITS) {
        return new Target(Md5.parse(text), Optional.empty());
      }
      Locator locator = Locator.parse(text);
      return new Target(locator.md5(), Optional.of(locator));
    } catch (IllegalArgumentException e) {
      throw new Refusal(SC_BAD_REQUEST, unsigned(String.valueOf(e.getMessage())));
    }
  }

  /** Returns text that may be shown, whatever signatures it had. */
  static String unsigned(String text) {
    return text.replaceAll("A[0-9a-f]{16,}", "A…");
  }

  /** Whether this is the block of no bytes, which every server has without storing it. */
  boolean isEmptyBlock() {
    return md5.equals(Locator.EMPTY.md5()) && admits(0);
  }

  boolean admits(long size) {
    return locator.isEmpty() || locator.get().size() == size;
  }

  /** Reads this block, which is not the stored one if that has another size. */
  <T> T read(BlockStore store, BlockStore.Reading<T> reading) throws IOException {
    return store.read(md5, copy -> reading.apply(matching(copy)));
  }

  private OpenCopy matching(OpenCopy copy) throws IOException {
    if (!admits(copy.locator().size())) {
      // A copy that has been cut short is found out here.
      copy.crc32c(0, copy.locator().size());
      throw BlockStore.notHere();
    }
    return copy;
  }
}
