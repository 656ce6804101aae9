package org.freefactory.keep;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.util.SortedMap;
import java.util.TreeMap;
import org.freefactory.keep.wire.Metadata;
import org.freefactory.keep.wire.SetExtended;
import org.freefactory.manifest.TreePath;
import org.jspecify.annotations.Nullable;

/** The extended attributes that any user may set, as text and without their {@code user.}. */
public final class Tags {
  private static final String PREFIX = "user.";

  private Tags() {}

  public static SortedMap<String, String> of(Metadata metadata) {
    SortedMap<String, String> tags = new TreeMap<>(TreePath.NAME_ORDER);
    metadata
        .getExtended()
        .forEach(
            (name, value) -> {
              if (name.startsWith(PREFIX)) {
                tags.put(plain(name), UTF_8.decode(value.duplicate()).toString());
              }
            });
    return tags;
  }

  /** Takes a name with or without its prefix. */
  public static String plain(String name) {
    return name.startsWith(PREFIX) ? name.substring(PREFIX.length()) : name;
  }

  /** Returns the edit that sets a tag or, for null, removes it. */
  public static SetExtended edit(TreePath path, String name, @Nullable String value) {
    return new SetExtended(
        KeepPaths.absolute(path),
        PREFIX + name,
        value == null ? null : ByteBuffer.wrap(value.getBytes(UTF_8)),
        true,
        true);
  }
}
