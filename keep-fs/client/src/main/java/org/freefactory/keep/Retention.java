package org.freefactory.keep;

import java.time.Duration;
import org.freefactory.keep.wire.Policy;
import org.freefactory.keep.wire.SetPolicy;
import org.freefactory.manifest.TreePath;
import org.freefactory.text.Durations;
import org.freefactory.text.Numbers;
import org.freefactory.text.Printable;

/**
 * Which versions a name keeps: the last so many, or those younger than so long. 0 sets no limit.
 */
public record Retention(int versions, long millis) {
  public static final Retention ALL = new Retention(0, 0);

  /**
   * Reads {@code all}, {@code replace}, a number, or an age.
   *
   * @throws IllegalArgumentException for anything else
   */
  public static Retention parse(String text) {
    if (text.equalsIgnoreCase("all")) {
      return ALL;
    }
    int versions = text.equalsIgnoreCase("replace") ? 1 : Numbers.parseInt(text).orElse(0);
    if (versions > 0) {
      return new Retention(versions, 0);
    }
    long millis = Durations.parse(text).map(Duration::toMillis).orElse(0L);
    // "6m" is too easily meant as months to be taken as minutes.
    if (millis > 0 && !Numbers.Quantity.split(text).unit().equalsIgnoreCase("m")) {
      return new Retention(0, millis);
    }
    throw new IllegalArgumentException(
        "'"
            + Printable.of(text)
            + "' is not 'all', 'replace', a number of at least 1, or an age such as 30d, 12h or 90s");
  }

  public boolean isThatOf(Policy policy) {
    return versions == policy.getVersions() && millis == policy.getVersionMillis();
  }

  /** Returns the edit that gives a name this retention. */
  public SetPolicy edit(TreePath name) {
    return SetPolicy.newBuilder()
        .setPath(KeepPaths.absolute(name))
        .setVersions(versions)
        .setVersionMillis(millis)
        .build();
  }
}
