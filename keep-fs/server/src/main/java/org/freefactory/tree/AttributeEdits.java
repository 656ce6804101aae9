package org.freefactory.tree;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.ByteBuffer;
import org.freefactory.access.Identity;
import org.freefactory.keep.KeepPaths;
import org.freefactory.keep.stored.SetTimes;
import org.freefactory.keep.wire.ModeOrigin;
import org.freefactory.keep.wire.SetCopies;
import org.freefactory.keep.wire.SetExtended;
import org.freefactory.keep.wire.SetMetadata;
import org.freefactory.manifest.TreePath;
import org.jspecify.annotations.Nullable;

/** Changing owners, modes, times, copies and extended attributes. The limits are those of HDFS. */
final class AttributeEdits {
  private static final int MAX_COPIES = 512;
  private static final int MAX_EXTENDED_COUNT = 32;
  private static final int MAX_EXTENDED_BYTES = 16384;

  private AttributeEdits() {}

  static Outcome setMetadata(Namespace tree, SetMetadata change) throws IOException {
    TreePath path = tree.writable(change.getPath());
    Inode inode = tree.existing(path);
    Attributes old = inode.attributes();
    Attributes next =
        old.withOwner(name(change.getOwner(), old.owner()), name(change.getGroup(), old.group()))
            .withMode(change.getMode() < 0 ? old.mode() : change.getMode())
            .withModified(change.getModified() < 0 ? old.modified() : change.getModified())
            .withAccessed(change.getAccessed() < 0 ? old.accessed() : change.getAccessed())
            .withModeOrigin(change.getMode() < 0 ? old.modeOrigin() : ModeOrigin.SET);
    return Outcome.done(next.equals(old) ? tree : tree.update(path, inode.withAttributes(next)));
  }

  static Outcome setTimes(Namespace tree, SetTimes times) throws IOException {
    SetMetadata change = times.getChange();
    Namespace rest = setMetadata(tree, change).next();
    TreePath path = rest.writable(change.getPath());
    Inode inode = rest.existing(path);
    Attributes old = inode.attributes();
    Attributes next =
        old.withModified(change.getModified() == -1 ? old.modified() : change.getModified())
            .withAccessed(change.getAccessed() == -1 ? old.accessed() : change.getAccessed());
    return Outcome.done(rest.update(path, inode.withAttributes(next)));
  }

  private static String name(@Nullable String given, String old) {
    return given == null ? old : Identity.checkName(given);
  }

  static Outcome setCopies(Namespace tree, SetCopies change) throws IOException {
    checkCopies(change.getCopies());
    TreePath path = tree.writable(change.getPath());
    return tree.reach(path) instanceof File file
        ? Outcome.done(tree.update(path, file.withCopies(change.getCopies())))
        : Outcome.of(tree, 0);
  }

  static void checkCopies(int copies) throws IOException {
    if (copies < 1 || copies > MAX_COPIES) {
      throw new IOException("A file may have 1 to " + MAX_COPIES + " copies, not " + copies);
    }
  }

  static Outcome setExtended(Namespace tree, SetExtended change) throws IOException {
    ByteBuffer value = change.getValue();
    int bytes = change.getName().getBytes(UTF_8).length + (value == null ? 0 : value.remaining());
    // The namespace, up to and with its dot, does not count.
    if (bytes - (change.getName().indexOf('.') + 1) > MAX_EXTENDED_BYTES) {
      throw new IllegalArgumentException(
          "An attribute's name and value may have " + MAX_EXTENDED_BYTES + " bytes together");
    }
    TreePath path = tree.writable(change.getPath());
    Inode inode = tree.existing(path);
    Attributes old = inode.attributes();
    String what = "The attribute " + change.getName() + " of " + KeepPaths.uri(path);
    boolean exists = old.extended().containsKey(change.getName());
    if (!exists && (value == null || !change.getMayCreate())) {
      throw new IOException(what + " does not exist");
    }
    if (exists && !change.getMayReplace()) {
      throw new IOException(what + " already exists");
    }
    if (!exists && old.extended().size() >= MAX_EXTENDED_COUNT) {
      throw new IOException(what + " would pass the limit of " + MAX_EXTENDED_COUNT + " a path");
    }
    Attributes next =
        value == null
            ? old.withoutExtended(change.getName())
            : old.withExtended(change.getName(), value);
    return Outcome.done(tree.update(path, inode.withAttributes(next)));
  }
}
