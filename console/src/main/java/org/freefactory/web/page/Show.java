package org.freefactory.web.page;

import java.time.Instant;
import java.util.Locale;
import org.freefactory.console.Words;
import org.freefactory.console.jobs.Wording;
import org.freefactory.manifest.TreePath;
import org.freefactory.text.Printable;

/** Values as pages give them. The templates see to it that they stay text. */
public final class Show {
  private Show() {}

  /** No name can hide a part of itself, or reorder what stands around it. */
  public static String text(Object value) {
    return Printable.of(value);
  }

  public static String name(TreePath path) {
    return path.isRoot() ? "/" : text(path.name());
  }

  public static String bytes(long bytes) {
    return Words.bytes(bytes);
  }

  public static String number(long number) {
    return String.format(Locale.ROOT, "%,d", number);
  }

  /** What is under a key has no time. */
  public static String time(Instant instant) {
    return instant.equals(Instant.EPOCH) ? "" : Words.time(instant);
  }

  public static String duration(long millis) {
    return Wording.time(millis);
  }

  /** The start of a key or a commit. */
  public static String brief(String digest) {
    return digest.length() > 12 ? digest.substring(0, 12) + "…" : digest;
  }
}
