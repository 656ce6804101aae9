package org.freefactory.fs;

import java.io.IOException;
import java.net.URI;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.BlockLocation;
import org.apache.hadoop.fs.ContentSummary;
import org.apache.hadoop.fs.CreateFlag;
import org.apache.hadoop.fs.FSDataInputStream;
import org.apache.hadoop.fs.FSDataOutputStream;
import org.apache.hadoop.fs.FSDataOutputStreamBuilder;
import org.apache.hadoop.fs.FileChecksum;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.FsStatus;
import org.apache.hadoop.fs.LeaseRecoverable;
import org.apache.hadoop.fs.LocatedFileStatus;
import org.apache.hadoop.fs.Options;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.fs.PathFilter;
import org.apache.hadoop.fs.PathHandle;
import org.apache.hadoop.fs.RemoteIterator;
import org.apache.hadoop.fs.XAttrSetFlag;
import org.apache.hadoop.fs.permission.AclEntry;
import org.apache.hadoop.fs.permission.AclStatus;
import org.apache.hadoop.fs.permission.FsAction;
import org.apache.hadoop.fs.permission.FsPermission;
import org.apache.hadoop.security.token.Token;
import org.apache.hadoop.util.Progressable;
import org.apache.hadoop.util.functional.RemoteIterators;
import org.freefactory.access.DelegationIdentifier;
import org.freefactory.keep.CreateOptions.Parents;
import org.freefactory.keep.Keep;
import org.freefactory.keep.KeepPaths;
import org.freefactory.keep.wire.AclAction;
import org.freefactory.keep.wire.WhenTaken;
import org.freefactory.manifest.Locator;
import org.jspecify.annotations.Nullable;

/**
 * The {@code keep://} file system. Where Hadoop's specification leaves a choice, it does what HDFS
 * does; what it does not support throws.
 */
@SuppressWarnings("NullAway.Init") // Hadoop calls initialize() before anything else.
public final class KeepFileSystem extends FileSystem implements LeaseRecoverable {
  private final Umask umask = new Umask(this);
  private Keep keep;
  private Paths paths;
  private Reading reading;
  private Writing writing;
  private ExtendedAttributes attributes;
  private Acls acls;

  @Override
  public void initialize(URI name, Configuration configuration) throws IOException {
    super.initialize(name, configuration);
    setConf(configuration);
    String cluster = name.getAuthority() == null ? "" : name.getAuthority();
    keep = Keep.connect(cluster, configuration);
    paths = new Paths(cluster, keep.home());
    reading = new Reading(keep, paths, statistics);
    writing = new Writing(keep, paths, statistics);
    attributes = new ExtendedAttributes(keep, paths);
    acls = new Acls(keep, paths);
  }

  Keep keep() {
    return keep;
  }

  Writing writing() {
    return writing;
  }

  @Override
  public String getScheme() {
    return KeepPaths.SCHEME;
  }

  @Override
  public URI getUri() {
    return paths.uri();
  }

  @Override
  public String getCanonicalServiceName() {
    return DelegationIdentifier.service(keep.controller().servers());
  }

  @Override
  public @Nullable Token<?> getDelegationToken(@Nullable String renewer) throws IOException {
    return keep.tokens().delegate(renewer == null ? "" : renewer).orElse(null);
  }

  @Override
  public Path getHomeDirectory() {
    return paths.toHadoop(keep.home());
  }

  @Override
  public Path getWorkingDirectory() {
    return paths.workingDirectory();
  }

  @Override
  public void setWorkingDirectory(Path directory) {
    paths.changeDirectory(makeQualified(directory));
  }

  @Override
  public FSDataInputStream open(Path path, int bufferSize) throws IOException {
    return reading.open(path);
  }

  @Override
  public FSDataInputStream open(PathHandle handle, int bufferSize) throws IOException {
    return reading.open(FileHandle.read(handle));
  }

  @Override
  protected PathHandle createPathHandle(FileStatus status, Options.HandleOpt... options) {
    return FileHandle.of(status, options);
  }

  @Override
  public FileStatus getFileStatus(Path path) throws IOException {
    return reading.status(path);
  }

  @Override
  public FileStatus[] listStatus(Path path) throws IOException {
    return RemoteIterators.toList(listStatusIterator(path)).toArray(FileStatus[]::new);
  }

  @Override
  public RemoteIterator<FileStatus> listStatusIterator(Path path) throws IOException {
    return reading.list(path);
  }

  @Override
  protected RemoteIterator<LocatedFileStatus> listLocatedStatus(Path path, PathFilter filter)
      throws IOException {
    return RemoteIterators.filteringRemoteIterator(
        reading.listLocated(path), status -> filter.accept(status.getPath()));
  }

  @Override
  public FileStatus @Nullable [] globStatus(Path pattern) throws IOException {
    return globStatus(pattern, path -> true);
  }

  @Override
  public FileStatus @Nullable [] globStatus(Path pattern, PathFilter filter) throws IOException {
    return new Glob(this).expand(makeQualified(pattern), filter);
  }

  @Override
  public BlockLocation @Nullable [] getFileBlockLocations(
      @Nullable FileStatus file, long start, long length) throws IOException {
    return file == null ? null : getFileBlockLocations(file.getPath(), start, length);
  }

  @Override
  public BlockLocation[] getFileBlockLocations(Path path, long start, long length)
      throws IOException {
    return reading.locations(path, start, length);
  }

  @Override
  public FileChecksum getFileChecksum(Path path, long length) throws IOException {
    return reading.checksum(path, length);
  }

  @Override
  public ContentSummary getContentSummary(Path path) throws IOException {
    return reading.summary(path);
  }

  @Override
  public FsStatus getStatus(@Nullable Path path) throws IOException {
    return reading.space();
  }

  @Override
  public boolean isFileClosed(Path path) throws IOException {
    return reading.isClosed(path);
  }

  @Override
  public FSDataOutputStream create(
      Path path,
      FsPermission permission,
      boolean overwrite,
      int bufferSize,
      short replication,
      long blockSize,
      Progressable progress)
      throws IOException {
    EnumSet<CreateFlag> flags =
        EnumSet.of(CreateFlag.CREATE, overwrite ? CreateFlag.OVERWRITE : CreateFlag.CREATE);
    return create(path, permission, flags, bufferSize, replication, blockSize, progress, null);
  }

  @Override
  public FSDataOutputStream create(
      Path path,
      FsPermission permission,
      EnumSet<CreateFlag> flags,
      int bufferSize,
      short replication,
      long blockSize,
      Progressable progress,
      Options.@Nullable ChecksumOpt checksum)
      throws IOException {
    return writing.create(
        path, umask.file(permission), flags, replication, blockSize, Parents.CREATE);
  }

  @Override
  public FSDataOutputStream createNonRecursive(
      Path path,
      FsPermission permission,
      EnumSet<CreateFlag> flags,
      int bufferSize,
      short replication,
      long blockSize,
      Progressable progress)
      throws IOException {
    return writing.createInParent(path, umask.file(permission), flags, replication, blockSize);
  }

  @Override
  public FSDataOutputStream append(Path path, int bufferSize, Progressable progress)
      throws IOException {
    return writing.append(path);
  }

  @Override
  public boolean mkdirs(Path path, FsPermission permission) throws IOException {
    writing.mkdir(path, umask.directory(permission), Parents.CREATE);
    return true;
  }

  @Override
  public boolean rename(Path source, Path target) throws IOException {
    return writing.rename(source, target, WhenTaken.ENTER);
  }

  @Override
  @SuppressWarnings("deprecation") // Hadoop's trash and its tests still rename through this.
  protected void rename(Path source, Path target, Options.Rename... options) throws IOException {
    boolean overwrite = options != null && List.of(options).contains(Options.Rename.OVERWRITE);
    writing.rename(source, target, overwrite ? WhenTaken.OVERWRITE : WhenTaken.FAIL);
  }

  @Override
  public boolean delete(Path path, boolean recursive) throws IOException {
    return writing.delete(path, recursive);
  }

  @Override
  public FSDataOutputStreamBuilder<?, ?> createFile(Path path) {
    return new FileBuilder(this, umask, path).create().overwrite(true);
  }

  @Override
  public boolean truncate(Path path, long length) throws IOException {
    writing.truncate(path, length);
    return true;
  }

  @Override
  public void concat(Path target, Path[] sources) throws IOException {
    writing.concat(target, List.of(sources));
  }

  @Override
  public boolean recoverLease(Path path) throws IOException {
    writing.revokeLease(path);
    return true;
  }

  @Override
  public void setOwner(Path path, @Nullable String owner, @Nullable String group)
      throws IOException {
    writing.setOwner(path, owner, group);
  }

  @Override
  public void setPermission(Path path, FsPermission permission) throws IOException {
    writing.setPermission(path, permission);
  }

  @Override
  public void access(Path path, FsAction action) throws IOException {
    keep.checkAccess(paths.toKeep(path), action);
  }

  @Override
  public void setAcl(Path path, List<AclEntry> entries) throws IOException {
    acls.edit(path, AclAction.SET, entries);
  }

  @Override
  public void modifyAclEntries(Path path, List<AclEntry> entries) throws IOException {
    acls.edit(path, AclAction.MODIFY, entries);
  }

  @Override
  public void removeAclEntries(Path path, List<AclEntry> entries) throws IOException {
    acls.edit(path, AclAction.REMOVE, entries);
  }

  @Override
  public void removeDefaultAcl(Path path) throws IOException {
    acls.edit(path, AclAction.REMOVE_DEFAULT, List.of());
  }

  @Override
  public void removeAcl(Path path) throws IOException {
    acls.edit(path, AclAction.REMOVE_ALL, List.of());
  }

  @Override
  public AclStatus getAclStatus(Path path) throws IOException {
    return acls.status(path);
  }

  @Override
  public void setTimes(Path path, long modified, long accessed) throws IOException {
    writing.setTimes(path, modified, accessed);
  }

  @Override
  public boolean setReplication(Path path, short replication) throws IOException {
    return writing.setCopies(path, replication);
  }

  @Override
  public void setXAttr(Path path, String name, byte @Nullable [] value, EnumSet<XAttrSetFlag> flags)
      throws IOException {
    attributes.set(path, name, value, flags);
  }

  @Override
  public byte[] getXAttr(Path path, String name) throws IOException {
    return attributes.get(path, name);
  }

  @Override
  public Map<String, byte[]> getXAttrs(Path path) throws IOException {
    return attributes.all(path);
  }

  @Override
  public Map<String, byte[]> getXAttrs(Path path, List<String> names) throws IOException {
    return attributes.get(path, names);
  }

  @Override
  public List<String> listXAttrs(Path path) throws IOException {
    return attributes.names(path);
  }

  @Override
  public void removeXAttr(Path path, String name) throws IOException {
    attributes.remove(path, name);
  }

  @Override
  public Path createSnapshot(Path path, @Nullable String name) throws IOException {
    return writing.snapshot(path, name);
  }

  @Override
  public void renameSnapshot(Path path, String name, String newName) throws IOException {
    writing.renameSnapshot(path, name, newName);
  }

  @Override
  public void deleteSnapshot(Path path, String name) throws IOException {
    writing.renameSnapshot(path, name, null);
  }

  @Override
  @SuppressWarnings("deprecation") // The form that takes a path calls this one.
  public long getDefaultBlockSize() {
    return Locator.MAX_SIZE;
  }

  @Override
  @SuppressWarnings("deprecation") // The form that takes a path calls this one.
  public short getDefaultReplication() {
    return writing.defaultCopies();
  }

  @Override
  public boolean hasPathCapability(Path path, String capability) throws IOException {
    return Capabilities.has(paths, makeQualified(path), capability);
  }

  @Override
  public void close() throws IOException {
    try {
      super.close();
    } finally {
      // Hadoop also closes a file system whose initialize() failed.
      if (keep != null) {
        keep.close();
      }
    }
  }
}
