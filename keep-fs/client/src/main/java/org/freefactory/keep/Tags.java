package org.freefactory.keep;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.text.Normalizer;
import java.util.SortedMap;
import java.util.TreeMap;
import org.freefactory.keep.wire.Metadata;
import org.freefactory.keep.wire.PathTags;
import org.freefactory.keep.wire.SetExtended;
import org.freefactory.keep.wire.SetTags;
import org.freefactory.manifest.TreePath;
import org.jspecify.annotations.Nullable;

/** The extended attributes that any user may set, as text and without their {@code user.}. */
public final class Tags {
  public static final String PREFIX = "user.";

  /** The limits of HDFS: attributes of one path, and bytes of one name and value together. */
  public static final int MAX_COUNT = 32;

  public static final int MAX_BYTES = 16384;

  /** The most paths of one {@link SetTags}. */
  public static final int MAX_BATCH_PATHS = 1000;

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

  /** Whether two names differ at most in case and in how their accents are encoded. */
  public static boolean isSameName(String one, String other) {
    return Normalizer.normalize(one, Normalizer.Form.NFC)
        .equalsIgnoreCase(Normalizer.normalize(other, Normalizer.Form.NFC));
  }

  /** Returns the absolute path of an item, which is never outside of its batch's. */
  public static String pathOf(SetTags batch, PathTags item) {
    TreePath top = KeepPaths.parse(batch.getPath());
    return KeepPaths.absolute(
        item.getPath().isEmpty() ? top : top.resolve(TreePath.parse(item.getPath())));
  }

  /** Refuses a batch that would keep the controller from other edits for long. */
  public static void checkSize(SetTags batch) {
    if (batch.getItems().size() > MAX_BATCH_PATHS) {
      throw new IllegalArgumentException("One edit may tag " + MAX_BATCH_PATHS + " paths at most");
    }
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
