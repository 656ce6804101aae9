package org.freefactory.tree;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.Map;
import org.freefactory.keep.KeepPaths;
import org.freefactory.keep.Tags;
import org.freefactory.keep.wire.PathTags;
import org.freefactory.keep.wire.SetTags;
import org.freefactory.manifest.TreePath;
import org.freefactory.text.Printable;

/** Changing the users' attributes of many paths in one edit. */
public final class TagEdits {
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
    for (Map.Entry<String, String> tag : item.getTags().entrySet()) {
      // A sheet gives the same few names to a great many files.
      String name = (Tags.PREFIX + tag.getKey()).intern();
      if (tag.getValue() == null) {
        extended.remove(name);
        continue;
      }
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
}
