package org.freefactory.keep;

import java.util.List;
import java.util.concurrent.TimeUnit;
import org.freefactory.keep.wire.Policy;
import org.freefactory.keep.wire.SetPolicy;
import org.freefactory.manifest.TreePath;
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
    if (text.equals("all") || text.equals("replace")) {
      return text.equals("all") ? ALL : new Retention(1, 0);
    }
    if (text.matches("0*[1-9]\\d{0,8}")) {
      return new Retention(Integer.parseInt(text), 0);
    }
    // An age needs its unit, and "6m" is too easily meant as months to be taken as minutes.
    if (text.matches("0*[1-9]\\d{0,8}[shd]")) {
      int last = text.length() - 1;
      TimeUnit unit =
          List.of(TimeUnit.SECONDS, TimeUnit.HOURS, TimeUnit.DAYS)
              .get("shd".indexOf(text.charAt(last)));
      return new Retention(0, unit.toMillis(Long.parseLong(text.substring(0, last))));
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
