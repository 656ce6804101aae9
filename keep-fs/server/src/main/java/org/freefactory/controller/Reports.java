package org.freefactory.controller;

import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.util.List;
import java.util.Map;
import org.freefactory.keep.KeepPaths;
import org.freefactory.keep.stored.StoredTree;
import org.freefactory.keep.stored.StoredVersion;
import org.freefactory.keep.wire.CheckpointInfo;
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
import org.freefactory.tree.History;
import org.freefactory.tree.Inode;
import org.freefactory.tree.Totals;

/** What clients are told of the tree. */
final class Reports {
  private Reports() {}

  /**
   * What cannot be read does not tell what it holds: a file has no etag, and a directory no size.
   */
  static Status status(TreePath path, Inode inode, boolean readable) {
    Totals totals =
        readable || inode instanceof File ? inode.totals() : new Totals(0, 1, 0, 0, 0, 0, 0, 0);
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
      status.setEtag(readable ? etag(file.content()) : "");
      status.setEntryQuota(-1);
      status.setByteQuota(-1);
    } else {
      status.setDirectory(true);
      History history = ((Directory) inode).history();
      status.setVersion(history.latestNumber());
      status.setEntryQuota(history.charter().getEntryQuota());
      status.setByteQuota(history.charter().getByteQuota());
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
        tree.getCensus().getFiles(),
        version.getCheckpoint() == null
            ? null
            : CheckpointInfo.newBuilder(version.getCheckpoint()).setIndex(List.of()).build());
  }
}
