package org.freefactory.controller;

import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.util.Map;
import org.freefactory.keep.Extents;
import org.freefactory.keep.KeepPaths;
import org.freefactory.keep.stored.StoredTree;
import org.freefactory.keep.stored.StoredVersion;
import org.freefactory.keep.wire.NameInfo;
import org.freefactory.keep.wire.Status;
import org.freefactory.keep.wire.VersionInfo;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Key;
import org.freefactory.manifest.Md5;
import org.freefactory.manifest.Segment;
import org.freefactory.manifest.TreePath;
import org.freefactory.tree.Directory;
import org.freefactory.tree.File;
import org.freefactory.tree.Inode;
import org.freefactory.tree.Totals;

/** What clients are told of the tree. */
final class Reports {
  private Reports() {}

  static Status status(TreePath path, Inode inode, boolean withContent) {
    Totals totals = inode.totals();
    Status status = new Status();
    status.setPath(KeepPaths.absolute(path));
    status.setId(inode.id());
    status.setMetadata(inode.attributes().withExtended(Map.of()).encode());
    status.setBytes(totals.bytes());
    status.setCopiedBytes(totals.copiedBytes());
    status.setFiles(totals.files());
    status.setDirectories(totals.directories());
    if (inode instanceof File file) {
      status.setCopies(file.copies());
      status.setBlockSize(file.blockSize());
      status.setOpen(file.lease() != null);
      status.setEtag(etag(file.content()));
      status.setContent(withContent ? Extents.of(file.content()) : null);
    } else {
      status.setDirectory(true);
      status.setVersion(((Directory) inode).history().latestNumber());
      status.setEtag("");
    }
    return status;
  }

  private static String etag(FileContent content) {
    MessageDigest digest = Md5.newDigest();
    ByteBuffer run = ByteBuffer.allocate(2 * Long.BYTES + 3 * Integer.BYTES);
    for (Segment segment : content.segments()) {
      Md5 block = segment.block().md5();
      run.clear().putLong(block.high()).putLong(block.low()).putInt(segment.block().size());
      digest.update(run.putInt(segment.offset()).putInt(segment.length()).flip());
    }
    return Md5.finish(digest).toString();
  }

  static NameInfo name(TreePath path, Directory name, Key key) {
    return new NameInfo(
        KeepPaths.absolute(path),
        key.toString(),
        name.totals().bytes(),
        name.totals().files(),
        version(name.history().latest()));
  }

  static VersionInfo version(StoredVersion version) {
    StoredTree tree = version.getDirectory().getTree();
    return new VersionInfo(
        version.getNumber(),
        tree.getKey(),
        version.getCreated(),
        version.getUser(),
        tree.getCensus().getBytes(),
        tree.getCensus().getFiles());
  }
}
