package org.freefactory.fs;

import java.io.IOException;
import java.net.URI;
import java.net.URISyntaxException;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.CreateFlag;
import org.apache.hadoop.fs.DelegateToFileSystem;
import org.apache.hadoop.fs.FSDataOutputStream;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.LocatedFileStatus;
import org.apache.hadoop.fs.Options;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.fs.RemoteIterator;
import org.apache.hadoop.fs.XAttrSetFlag;
import org.apache.hadoop.fs.permission.AclEntry;
import org.apache.hadoop.fs.permission.AclStatus;
import org.apache.hadoop.fs.permission.FsAction;
import org.apache.hadoop.fs.permission.FsPermission;
import org.apache.hadoop.util.Progressable;
import org.freefactory.keep.CreateOptions.Parents;
import org.freefactory.keep.KeepPaths;
import org.freefactory.keep.wire.WhenTaken;

/**
 * {@code keep://} for {@code FileContext}. Hadoop's adapter would check and then act in several
 * steps, and mask permissions twice; the overrides make each operation the one edit that it is.
 */
public final class KeepFs extends DelegateToFileSystem {
  /** Hadoop calls this. */
  public KeepFs(URI uri, Configuration configuration) throws IOException, URISyntaxException {
    super(uri, new KeepFileSystem(), configuration, KeepPaths.SCHEME, false);
  }

  private Writing writing() {
    return ((KeepFileSystem) fsImpl).writing();
  }

  /** Colons are allowed. What is not, the operation itself refuses, with the reason. */
  @Override
  public boolean isValidName(String path) {
    return true;
  }

  @Override
  public FSDataOutputStream createInternal(
      Path path,
      EnumSet<CreateFlag> flags,
      FsPermission permission,
      int bufferSize,
      short replication,
      long blockSize,
      Progressable progress,
      Options.ChecksumOpt checksum,
      boolean createParent)
      throws IOException {
    return writing().create(path, permission, flags, replication, blockSize, parents(createParent));
  }

  @Override
  public void mkdir(Path path, FsPermission permission, boolean createParent) throws IOException {
    writing().mkdir(path, permission, parents(createParent));
  }

  private static Parents parents(boolean create) {
    return create ? Parents.CREATE : Parents.REQUIRE;
  }

  @Override
  public void renameInternal(Path source, Path target, boolean overwrite) throws IOException {
    writing().rename(source, target, overwrite ? WhenTaken.OVERWRITE : WhenTaken.FAIL);
  }

  @Override
  public RemoteIterator<FileStatus> listStatusIterator(Path path) throws IOException {
    return fsImpl.listStatusIterator(path);
  }

  @Override
  public RemoteIterator<LocatedFileStatus> listLocatedStatus(Path path) throws IOException {
    return fsImpl.listLocatedStatus(path);
  }

  @Override
  public void setXAttr(Path path, String name, byte[] value, EnumSet<XAttrSetFlag> flags)
      throws IOException {
    fsImpl.setXAttr(path, name, value, flags);
  }

  @Override
  public byte[] getXAttr(Path path, String name) throws IOException {
    return fsImpl.getXAttr(path, name);
  }

  @Override
  public Map<String, byte[]> getXAttrs(Path path) throws IOException {
    return fsImpl.getXAttrs(path);
  }

  @Override
  public Map<String, byte[]> getXAttrs(Path path, List<String> names) throws IOException {
    return fsImpl.getXAttrs(path, names);
  }

  @Override
  public List<String> listXAttrs(Path path) throws IOException {
    return fsImpl.listXAttrs(path);
  }

  @Override
  public void removeXAttr(Path path, String name) throws IOException {
    fsImpl.removeXAttr(path, name);
  }

  @Override
  public Path createSnapshot(Path path, String name) throws IOException {
    return fsImpl.createSnapshot(path, name);
  }

  @Override
  public void renameSnapshot(Path path, String name, String newName) throws IOException {
    fsImpl.renameSnapshot(path, name, newName);
  }

  @Override
  public void deleteSnapshot(Path path, String name) throws IOException {
    fsImpl.deleteSnapshot(path, name);
  }

  @Override
  public void access(Path path, FsAction action) throws IOException {
    fsImpl.access(path, action);
  }

  @Override
  public void setAcl(Path path, List<AclEntry> entries) throws IOException {
    fsImpl.setAcl(path, entries);
  }

  @Override
  public void modifyAclEntries(Path path, List<AclEntry> entries) throws IOException {
    fsImpl.modifyAclEntries(path, entries);
  }

  @Override
  public void removeAclEntries(Path path, List<AclEntry> entries) throws IOException {
    fsImpl.removeAclEntries(path, entries);
  }

  @Override
  public void removeDefaultAcl(Path path) throws IOException {
    fsImpl.removeDefaultAcl(path);
  }

  @Override
  public void removeAcl(Path path) throws IOException {
    fsImpl.removeAcl(path);
  }

  @Override
  public AclStatus getAclStatus(Path path) throws IOException {
    return fsImpl.getAclStatus(path);
  }
}
