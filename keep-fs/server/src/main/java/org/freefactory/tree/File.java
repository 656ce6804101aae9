package org.freefactory.tree;

import org.freefactory.manifest.FileContent;
import org.jspecify.annotations.Nullable;

/**
 * A file in the tree.
 *
 * @param blockSize what its creator asked for; it is reported back and has no other effect
 * @param lease its writer's lease while it is open
 */
public record File(
    long id,
    Attributes attributes,
    FileContent content,
    int copies,
    long blockSize,
    @Nullable String lease)
    implements Inode {
  @Override
  public File withAttributes(Attributes next) {
    return new File(id, next, content, copies, blockSize, lease);
  }

  File withContent(FileContent next) {
    return new File(id, attributes, next, copies, blockSize, lease);
  }

  File withCopies(int next) {
    return new File(id, attributes, content, next, blockSize, lease);
  }

  File withLease(@Nullable String next) {
    return new File(id, attributes, content, copies, blockSize, next);
  }

  File modifiedAt(long time) {
    return withAttributes(attributes.withModified(time));
  }

  @Override
  public Totals totals() {
    return new Totals(
        1, 0, content.size(), content.size() * copies, 0, 0, lease == null ? 0 : 1, 0);
  }

  @Override
  public Bounds bounds() {
    return new Bounds(id, id, 0, 0);
  }
}
