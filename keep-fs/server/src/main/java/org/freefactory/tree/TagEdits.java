package org.freefactory.tree;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.text.Normalizer;
import java.util.Comparator;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import org.freefactory.keep.KeepPaths;
import org.freefactory.keep.Tags;
import org.freefactory.keep.wire.PathTags;
import org.freefactory.keep.wire.SetTags;
import org.freefactory.manifest.TreePath;
import org.freefactory.text.Printable;

/**
 * Changing the users' attributes of many paths in one edit. As in a search, a name stands for all
 * its spellings, so setting {@code sample} replaces {@code Sample}.
 */
public final class TagEdits {
  /** Takes names for equal as {@link Tags#isSameName} does. */
  private static final Comparator<String> ANY_SPELLING =
      Comparator.comparing(
          name -> Normalizer.normalize(name, Normalizer.Form.NFC), String.CASE_INSENSITIVE_ORDER);

  private TagEdits() {}

  static Outcome set(Namespace tree, SetTags change) throws IOException {
    Tags.checkSize(change);
    Namespace next = tree;
    for (PathTags item : change.getItems()) {
      TreePath path = next.writable(Tags.pathOf(change, item));
      Inode inode = next.existing(path);
      next = next.update(path, inode.withAttributes(changed(inode.attributes(), path, item)));
    }
    return Outcome.done(next);
  }

  /** Fails as the edit would for this one of its items. */
  public static void check(Namespace tree, SetTags change, PathTags item) throws IOException {
    TreePath path = tree.writable(Tags.pathOf(change, item));
    changed(tree.existing(path).attributes(), path, item);
  }

  private static Attributes changed(Attributes old, TreePath path, PathTags item)
      throws IOException {
    Map<String, ByteBuffer> extended = new HashMap<>(old.extended());
    Set<String> named = new TreeSet<>(ANY_SPELLING);
    named.addAll(item.getTags().keySet());
    extended
        .keySet()
        .removeIf(name -> name.startsWith(Tags.PREFIX) && named.contains(Tags.plain(name)));
    for (Map.Entry<String, String> tag : toSet(path, item).entrySet()) {
      // A sheet gives the same few names to a great many files.
      String name = (Tags.PREFIX + tag.getKey()).intern();
      byte[] value = tag.getValue().getBytes(UTF_8);
      if (tag.getKey().getBytes(UTF_8).length + value.length > Tags.MAX_BYTES) {
        throw new IOException(
            "The attribute %s of %s has more than %s bytes"
                .formatted(Printable.of(tag.getKey()), KeepPaths.uri(path), Tags.MAX_BYTES));
      }
      extended.put(name, ByteBuffer.wrap(value));
    }
    if (extended.size() > Tags.MAX_COUNT) {
      throw new IOException(
          KeepPaths.uri(path) + " would have more than " + Tags.MAX_COUNT + " attributes");
    }
    return old.withExtended(extended);
  }

  /** Keeps one spelling of each name. They are sorted first, so that a replay keeps the same. */
  private static Map<String, String> toSet(TreePath path, PathTags item) throws IOException {
    Map<String, String> tags = new TreeMap<>(ANY_SPELLING);
    for (Map.Entry<String, String> tag : new TreeMap<>(item.getTags()).entrySet()) {
      String other = tag.getValue() == null ? null : tags.put(tag.getKey(), tag.getValue());
      if (other != null && !other.equals(tag.getValue())) {
        throw new IOException(
            "The attribute '%s' of %s is given two values, under names that differ only in case"
                .formatted(Printable.of(tag.getKey()), KeepPaths.uri(path)));
      }
    }
    return tags;
  }
}
