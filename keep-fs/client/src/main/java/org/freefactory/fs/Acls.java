package org.freefactory.fs;

import java.io.IOException;
import java.util.List;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.fs.permission.AclEntry;
import org.apache.hadoop.fs.permission.AclStatus;
import org.apache.hadoop.fs.permission.FsPermission;
import org.freefactory.keep.Entry;
import org.freefactory.keep.Keep;
import org.freefactory.keep.wire.AclAction;
import org.freefactory.keep.wire.EditAcl;

/** POSIX ACLs, as {@code setfacl} and {@code getfacl} use them. */
final class Acls {
  private final Keep keep;
  private final Paths paths;

  Acls(Keep keep, Paths paths) {
    this.keep = keep;
    this.paths = paths;
  }

  void edit(Path path, AclAction action, List<AclEntry> entries) throws IOException {
    keep.edit(
        new EditAcl(
            paths.toWire(path), action, entries.stream().map(AclEntry::toStringStable).toList()));
  }

  AclStatus status(Path path) throws IOException {
    Entry entry = keep.status(paths.toKeep(path));
    FsPermission mode = new FsPermission((short) entry.mode());
    return new AclStatus.Builder()
        .owner(entry.owner())
        .group(entry.group())
        .stickyBit(mode.getStickyBit())
        .setPermission(mode)
        .addEntries(entry.acl().stream().map(text -> AclEntry.parseAclEntry(text, true)).toList())
        .build();
  }
}
