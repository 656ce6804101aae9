package org.freefactory.fs;

import java.io.FileNotFoundException;
import java.io.IOException;
import java.time.LocalDateTime;
import java.time.ZoneId;
import java.time.format.DateTimeFormatter;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Optional;
import org.apache.avro.specific.SpecificRecord;
import org.apache.hadoop.HadoopIllegalArgumentException;
import org.apache.hadoop.fs.CreateFlag;
import org.apache.hadoop.fs.FSDataOutputStream;
import org.apache.hadoop.fs.FileSystem.Statistics;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.fs.permission.FsAction;
import org.apache.hadoop.fs.permission.FsPermission;
import org.apache.hadoop.security.AccessControlException;
import org.freefactory.blocks.Storage;
import org.freefactory.checkpoint.Save;
import org.freefactory.checkpoint.SaveOptions;
import org.freefactory.keep.CreateOptions;
import org.freefactory.keep.CreateOptions.Existing;
import org.freefactory.keep.CreateOptions.Parents;
import org.freefactory.keep.Entry;
import org.freefactory.keep.FileOutput;
import org.freefactory.keep.Keep;
import org.freefactory.keep.KeepPaths;
import org.freefactory.keep.wire.Concat;
import org.freefactory.keep.wire.Delete;
import org.freefactory.keep.wire.MakeDirectory;
import org.freefactory.keep.wire.Rename;
import org.freefactory.keep.wire.RenameSnapshot;
import org.freefactory.keep.wire.RevokeLease;
import org.freefactory.keep.wire.SetCopies;
import org.freefactory.keep.wire.SetMetadata;
import org.freefactory.keep.wire.Truncate;
import org.freefactory.keep.wire.WhenTaken;
import org.freefactory.manifest.Locator;
import org.freefactory.manifest.Segment;
import org.freefactory.manifest.TreePath;
import org.jspecify.annotations.Nullable;

/** The file system's operations that change something. Permissions come here already masked. */
final class Writing {
  private static final DateTimeFormatter SNAPSHOT_NAME =
      DateTimeFormatter.ofPattern("'s'yyyyMMdd-HHmmss.SSS");

  private final Keep keep;
  private final Paths paths;
  private final Statistics statistics;

  Writing(Keep keep, Paths paths, Statistics statistics) {
    this.keep = keep;
    this.paths = paths;
    this.statistics = statistics;
  }

  /** Returns whether the edit had its effect. */
  private boolean edit(SpecificRecord change) throws IOException {
    statistics.incrementWriteOps(1);
    return keep.edit(change) != 0;
  }

  /** Hadoop allows no failure here. 0 stands for the default, and the write will then say why. */
  short defaultCopies() {
    try {
      return (short) keep.blocks().recentRoster().copies();
    } catch (IOException e) {
      return 0;
    }
  }

  FSDataOutputStream create(
      Path path,
      FsPermission mode,
      EnumSet<CreateFlag> flags,
      short copies,
      long blockSize,
      Parents parents)
      throws IOException {
    CreateFlag.validate(flags);
    TreePath file = paths.toKeep(path);
    if (flags.contains(CreateFlag.APPEND) || !flags.contains(CreateFlag.CREATE)) {
      boolean exists = keep.find(file).isPresent();
      if (!exists && !flags.contains(CreateFlag.CREATE)) {
        throw new FileNotFoundException("File does not exist: " + KeepPaths.uri(file));
      }
      if (exists && flags.contains(CreateFlag.APPEND)) {
        return append(path);
      }
    }
    Existing existing = flags.contains(CreateFlag.OVERWRITE) ? Existing.OVERWRITE : Existing.FAIL;
    return stream(
        keep.create(
            file,
            new CreateOptions(
                mode.toShort(), copies, blockSize, existing, parents, unmasked(mode), null)));
  }

  /** Creates in a directory that exists. Callers of this form say only OVERWRITE, and mean both. */
  FSDataOutputStream createInParent(
      Path path, FsPermission mode, EnumSet<CreateFlag> flags, short copies, long blockSize)
      throws IOException {
    EnumSet<CreateFlag> all = EnumSet.copyOf(flags);
    if (flags.contains(CreateFlag.OVERWRITE)) {
      all.add(CreateFlag.CREATE);
    }
    return create(path, mode, all, copies, blockSize, Parents.REQUIRE);
  }

  FSDataOutputStream append(Path path) throws IOException {
    return stream(keep.append(paths.toKeep(path)));
  }

  FSDataOutputStream checkpoint(Path path, FsPermission mode, SaveOptions options)
      throws IOException {
    TreePath file = paths.toKeep(path);
    if (file.isRoot()) {
      throw new IOException("The root is a directory");
    }
    statistics.incrementWriteOps(1);
    Save save = Save.begin(keep, file.parent(), options);
    return new FSDataOutputStream(
        new CheckpointOutput(save, file.name(), mode.toShort()), statistics);
  }

  private FSDataOutputStream stream(FileOutput file) {
    statistics.incrementWriteOps(1);
    return new FSDataOutputStream(file, statistics, file.start());
  }

  void mkdir(Path path, FsPermission mode, Parents parents) throws IOException {
    edit(
        new MakeDirectory(
            paths.toWire(path),
            (int) mode.toShort(),
            parents == Parents.CREATE,
            unmasked(mode),
            false));
  }

  private static int unmasked(FsPermission mode) {
    return mode.getUnmasked() == null ? -1 : mode.getUnmasked().toShort();
  }

  boolean rename(Path source, Path target, WhenTaken whenTaken) throws IOException {
    return edit(new Rename(paths.toWire(source), paths.toWire(target), whenTaken, false));
  }

  boolean delete(Path path, boolean recursive) throws IOException {
    return edit(new Delete(paths.toWire(path), recursive, false));
  }

  void truncate(Path path, long length) throws IOException {
    if (length < 0) {
      throw new HadoopIllegalArgumentException(
          "Cannot truncate to a negative file size: " + length);
    }
    edit(new Truncate(paths.toWire(path), length));
  }

  void concat(Path target, List<Path> sources) throws IOException {
    List<String> parts = new ArrayList<>();
    for (Path source : sources) {
      parts.add(paths.toWire(source));
    }
    edit(new Concat(paths.toWire(target), parts));
  }

  void revokeLease(Path path) throws IOException {
    edit(new RevokeLease(paths.toWire(path)));
  }

  void setOwner(Path path, @Nullable String owner, @Nullable String group) throws IOException {
    if (owner == null && group == null) {
      throw new IOException("Neither an owner nor a group was given for " + path);
    }
    edit(new SetMetadata(paths.toWire(path), owner, group, -1, -1L, -1L));
  }

  void setPermission(Path path, FsPermission mode) throws IOException {
    edit(new SetMetadata(paths.toWire(path), null, null, (int) mode.toShort(), -1L, -1L));
  }

  void setTimes(Path path, long modified, long accessed) throws IOException {
    edit(new SetMetadata(paths.toWire(path), null, null, -1, modified, accessed));
  }

  /** More copies are made before the number is raised, so that it is never a promise unkept. */
  boolean setCopies(Path path, short copies) throws IOException {
    Optional<Entry> file = toCopy(paths.toKeep(path));
    if (file.isPresent()
        && file.get().id() > 0
        && !file.get().isDirectory()
        && copies > file.get().copies()) {
      Storage storage = keep.storage(copies);
      for (Locator block :
          file.get().content().segments().stream().map(Segment::block).distinct().toList()) {
        keep.blocks().promote(block, storage);
      }
    }
    return edit(new SetCopies(paths.toWire(path), (int) copies));
  }

  /** The copies of a file that the caller may not both write and read are left to upkeep. */
  private Optional<Entry> toCopy(TreePath path) throws IOException {
    try {
      keep.checkAccess(path, FsAction.WRITE);
      return keep.find(path, 0, Entry.Detail.CONTENT);
    } catch (AccessControlException | FileNotFoundException e) {
      return Optional.empty();
    }
  }

  Path snapshot(Path path, @Nullable String given) throws IOException {
    String name =
        given == null || given.isEmpty()
            ? SNAPSHOT_NAME.format(LocalDateTime.now(ZoneId.systemDefault()))
            : given;
    TreePath directory = paths.toKeep(path);
    statistics.incrementWriteOps(1);
    keep.snapshot(directory, name);
    return paths.toHadoop(directory.resolve(TreePath.of(KeepPaths.SNAPSHOTS, name)));
  }

  /** Deletes the snapshot if the new name is null. */
  void renameSnapshot(Path path, String name, @Nullable String newName) throws IOException {
    edit(new RenameSnapshot(paths.toWire(path), name, newName));
  }
}
