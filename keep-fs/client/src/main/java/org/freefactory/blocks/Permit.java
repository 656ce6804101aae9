package org.freefactory.blocks;

import java.util.ArrayList;
import java.util.Collection;
import java.util.HexFormat;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.commons.codec.digest.DigestUtils;
import org.freefactory.manifest.Locator;

/**
 * The cluster's word that one user may read a range of one block, until some time. It travels as
 * the hint {@code +AMAC@EXPIRES-KEY-FROM-TO}, all in hex.
 *
 * @param expires in epoch millis
 * @param key the id of the key that signed it
 */
public record Permit(String mac, long expires, int key, int from, int to) {
  private static final Pattern TEXT =
      Pattern.compile(
          "A([0-9a-f]{40})@([0-9a-f]{1,15})-([0-9a-f]{1,8})-([0-9a-f]{1,7})-([0-9a-f]{1,7})");

  /** Lists a locator's permits. Hints of other forms are passed over. */
  public static List<Permit> in(Locator block) {
    List<Permit> permits = new ArrayList<>(1);
    for (String hint : block.hints()) {
      Matcher text = TEXT.matcher(hint);
      if (text.matches()) {
        permits.add(
            new Permit(
                text.group(1),
                HexFormat.fromHexDigitsToLong(text.group(2)),
                HexFormat.fromHexDigits(text.group(3)),
                HexFormat.fromHexDigits(text.group(4)),
                HexFormat.fromHexDigits(text.group(5))));
      }
    }
    return permits;
  }

  /** Returns a locator with just these permits, and its hints of other kinds. */
  public static Locator attach(Locator block, Collection<Permit> permits) {
    if (permits.isEmpty() && block.hints().isEmpty()) {
      return block;
    }
    return block.withHints(
        Stream.concat(
                block.hints().stream().filter(hint -> !hint.startsWith("A")),
                permits.stream().map(Permit::hint))
            .toList());
  }

  public static Locator strip(Locator block) {
    return attach(block, List.of());
  }

  /**
   * Returns the form in which a borrowed server is shown this permit. The permit cannot be worked
   * out from it, and the controller confirms it only for that server.
   */
  public Permit forServer(String id) {
    byte[] digest = DigestUtils.sha256(mac + " " + id);
    return new Permit(
        HexFormat.of().formatHex(digest, 0, mac.length() / 2), expires, key, from, to);
  }

  public boolean covers(int start, int end) {
    return from <= start && end <= to;
  }

  private String hint() {
    return "A"
        + mac
        + "@"
        + Long.toHexString(expires)
        + "-"
        + Integer.toHexString(key)
        + "-"
        + Integer.toHexString(from)
        + "-"
        + Integer.toHexString(to);
  }

  @Override
  public String toString() {
    return "a permit for bytes " + from + " to " + to;
  }
}
