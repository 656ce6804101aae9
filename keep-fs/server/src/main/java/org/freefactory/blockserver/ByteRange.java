package org.freefactory.blockserver;

import static org.apache.http.HttpStatus.SC_REQUESTED_RANGE_NOT_SATISFIABLE;

import java.math.BigInteger;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.freefactory.blocks.Refusal;
import org.jspecify.annotations.Nullable;

/** The bytes of a block from {@code from} up to, but without, {@code to}. */
record ByteRange(int from, int to) {
  private static final Pattern ONE_RANGE =
      Pattern.compile("bytes=(?:(\\d{1,30})-(\\d{1,30})?|-(\\d{1,30}))");

  /**
   * Reads a {@code Range} header. As HTTP allows, anything but one valid range is ignored.
   *
   * @throws Refusal 416 if the block has none of those bytes
   */
  static Optional<ByteRange> parse(@Nullable String header, int size) throws Refusal {
    Matcher range = ONE_RANGE.matcher(header == null ? "" : header);
    if (!range.matches()) {
      return Optional.empty();
    }
    long first = range.group(1) == null ? size - number(range.group(3)) : number(range.group(1));
    long last = range.group(2) == null ? Integer.MAX_VALUE : number(range.group(2));
    if (last < first) {
      return Optional.empty();
    }
    if (Math.max(first, 0) >= size) {
      throw new Refusal(SC_REQUESTED_RANGE_NOT_SATISFIABLE, "the block has " + size + " bytes");
    }
    return Optional.of(new ByteRange((int) Math.max(first, 0), (int) Math.min(last + 1, size)));
  }

  private static int number(String digits) {
    return new BigInteger(digits).min(BigInteger.valueOf(Integer.MAX_VALUE)).intValue();
  }

  String contentRange(int size) {
    return "bytes " + from + "-" + (to - 1) + "/" + size;
  }
}
