package org.freefactory.mount;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.security.auth.module.UnixSystem;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.stream.Stream;
import jnr.constants.platform.OpenFlags;
import jnr.ffi.Pointer;
import jnr.ffi.Struct;
import org.freefactory.blocks.Server;
import org.freefactory.keep.KeepPaths;
import org.freefactory.manifest.TreePath;
import org.freefactory.text.Printable;
import org.jspecify.annotations.Nullable;
import ru.serce.jnrfuse.ErrorCodes;
import ru.serce.jnrfuse.FuseFillDir;
import ru.serce.jnrfuse.FuseStubFS;
import ru.serce.jnrfuse.struct.FileStat;
import ru.serce.jnrfuse.struct.FuseFileInfo;
import ru.serce.jnrfuse.struct.Statvfs;
import ru.serce.jnrfuse.struct.Timespec;

/** Translates between libfuse's calls and {@link Operations}. */
final class Callbacks extends FuseStubFS {
  private static final int PERMISSION_BITS = 01777;
  private static final int ACCESS_BITS = 03;
  private static final int BLOCK = 4096;
  private static final long UTIME_NOW = (1 << 30) - 1;
  private static final long UTIME_OMIT = (1 << 30) - 2;

  /** In {@code fuse_operations}, a word of flags follows so many functions. */
  private static final int FUNCTIONS_BEFORE_FLAGS = 38;

  /** Without it, libfuse drops a change of only the time of modification, as {@code tar} makes. */
  private static final int UTIME_OMIT_OK = 4;

  /** Where {@code fuse_file_info} has its word of bits, with 64-bit addresses. */
  private static final int OPEN_BITS = 20;

  private static final int DIRECT_IO = 1;

  private interface Call {
    void on(TreePath path) throws IOException;
  }

  private final View view;
  private final Operations operations;
  private final OpenFiles files;
  private final Path directory;
  private final Consumer<String> notes;
  private final Runnable onMounted;
  private final UnixSystem self = new UnixSystem();

  Callbacks(
      View view,
      Operations operations,
      Path directory,
      Consumer<String> notes,
      Runnable onMounted) {
    this.view = view;
    this.operations = operations;
    this.directory = directory;
    this.notes = notes;
    this.onMounted = onMounted;
    files = operations.files();
    Pointer table = Struct.getMemory(fuseOperations);
    table.putInt((long) FUNCTIONS_BEFORE_FLAGS * table.getRuntime().addressSize(), UTIME_OMIT_OK);
  }

  private int answer(String path, Call call) {
    // A thread that libfuse has made has no loader, and libraries look for their resources by it.
    Thread.currentThread().setContextClassLoader(Callbacks.class.getClassLoader());
    try {
      call.on(view.resolve(path));
      return 0;
    } catch (IOException | RuntimeException | OutOfMemoryError e) {
      int number = Errno.of(e);
      if (!(e instanceof Errno) && number != ErrorCodes.ENOENT()) {
        notes.accept(
            Printable.of(directory + path) + ": " + Objects.toString(e.getMessage(), e.toString()));
      }
      return -number;
    }
  }

  private int change(String path, Call call) {
    try {
      return answer(path, call);
    } finally {
      view.changed();
    }
  }

  @Override
  public @Nullable Pointer init(Pointer connection) {
    onMounted.run();
    return null;
  }

  /** The library's own hook would unmount whatever is there when the JVM ends, and not wait. */
  @Override
  public void umount() {}

  @Override
  public int getattr(String path, FileStat out) {
    return answer(path, found -> describe(operations.stat(found), out));
  }

  @Override
  public int fgetattr(String path, FileStat out, FuseFileInfo info) {
    return answer(path, found -> describe(files.get(info.fh.get()).file().stat(), out));
  }

  private void describe(Stat stat, FileStat out) {
    out.st_mode.set((stat.directory() ? FileStat.S_IFDIR : FileStat.S_IFREG) | stat.mode());
    out.st_nlink.set(1);
    out.st_uid.set(self.getUid());
    out.st_gid.set(self.getGid());
    out.st_size.set(stat.size());
    out.st_blocks.set((stat.size() + 511) / 512);
    out.st_blksize.set(128 << 10);
    Instant modified = stat.modified().truncatedTo(ChronoUnit.MILLIS);
    for (Timespec time : List.of(out.st_atim, out.st_mtim, out.st_ctim)) {
      time.tv_sec.set(modified.getEpochSecond());
      time.tv_nsec.set(modified.getNano());
    }
  }

  @Override
  public int readdir(
      String path, Pointer buffer, FuseFillDir filler, long offset, FuseFileInfo info) {
    return answer(
        path,
        found ->
            Stream.concat(Stream.of(".", ".."), operations.list(found).stream())
                .filter(name -> name.indexOf('\0') < 0)
                .forEach(name -> filler.apply(buffer, UTF_8.encode(name + '\0'), null, 0)));
  }

  @Override
  public int create(String path, long mode, FuseFileInfo info) {
    Handle.Use use = use(info) == Handle.Use.READ ? Handle.Use.WRITE : use(info);
    return answer(
        path, found -> info.fh.set(operations.create(found, (int) mode & PERMISSION_BITS, use)));
  }

  @Override
  public int open(String path, FuseFileInfo info) {
    return answer(
        path,
        found -> {
          long number = operations.open(found, use(info));
          info.fh.set(number);
          // The kernel has one cache for a path, which would mix the pages of two versions.
          if (files.hasRival(files.get(number).file())) {
            Pointer fields = Struct.getMemory(info);
            fields.putInt(OPEN_BITS, fields.getInt(OPEN_BITS) | DIRECT_IO);
          }
          if (use(info) != Handle.Use.READ && has(info, OpenFlags.O_TRUNC)) {
            files.get(number).file().truncate(0);
          }
        });
  }

  private static Handle.Use use(FuseFileInfo info) {
    if ((info.flags.get() & ACCESS_BITS) == 0) {
      return Handle.Use.READ;
    }
    return has(info, OpenFlags.O_APPEND) ? Handle.Use.APPEND : Handle.Use.WRITE;
  }

  private static boolean has(FuseFileInfo info, OpenFlags flag) {
    return (info.flags.get() & flag.intValue()) != 0;
  }

  @Override
  public int read(String path, Pointer buffer, long size, long offset, FuseFileInfo info) {
    ByteBuffer bytes = ByteBuffer.allocate((int) size);
    int failure = answer(path, found -> files.get(info.fh.get()).read(offset, bytes));
    buffer.put(0, bytes.array(), 0, bytes.position());
    return failure < 0 ? failure : bytes.position();
  }

  @Override
  public int write(String path, Pointer buffer, long size, long offset, FuseFileInfo info) {
    byte[] bytes = new byte[(int) size];
    buffer.get(0, bytes, 0, bytes.length);
    int failure =
        answer(path, found -> files.get(info.fh.get()).write(offset, bytes, bytes.length));
    return failure < 0 ? failure : bytes.length;
  }

  /** This is a program's {@code close}, which waits for the answer. */
  @Override
  public int flush(String path, FuseFileInfo info) {
    return answer(
        path,
        found -> {
          Handle handle = files.get(info.fh.get());
          OpenFile file = handle.file();
          boolean saving = handle.writes() && file.isDirty() && file.isCheckpoint();
          if (saving && new Closer(getContext().pid.get()).wasKilled()) {
            file.abandon("its writer was killed, so it is not saved as a checkpoint");
          }
          if (handle.writes() && !(saving && Closer.isStillOpen(Path.of(directory + path)))) {
            file.commit();
          }
        });
  }

  @Override
  public int fsync(String path, int dataOnly, FuseFileInfo info) {
    return answer(
        path,
        found -> {
          OpenFile file = files.get(info.fh.get()).file();
          if (!file.isCheckpoint()) {
            file.commit();
          }
        });
  }

  @Override
  public int release(String path, FuseFileInfo info) {
    return answer("/", root -> files.release(info.fh.get()));
  }

  @Override
  public int truncate(String path, long size) {
    return answer(path, found -> operations.truncate(found, size));
  }

  @Override
  public int ftruncate(String path, long size, FuseFileInfo info) {
    return answer(path, found -> files.get(info.fh.get()).file().truncate(size));
  }

  @Override
  public int mkdir(String path, long mode) {
    return change(path, found -> operations.makeDirectory(found, (int) mode & PERMISSION_BITS));
  }

  @Override
  public int unlink(String path) {
    return change(path, operations::delete);
  }

  @Override
  public int rmdir(String path) {
    return change(path, operations::delete);
  }

  @Override
  public int rename(String source, String target) {
    return change(source, found -> operations.rename(found, view.resolve(target)));
  }

  @Override
  public int chmod(String path, long mode) {
    return change(
        path, found -> operations.setAttributes(found, (int) mode & PERMISSION_BITS, null));
  }

  /** Local numbers mean nothing to the cluster, and to refuse would fail every archive's copy. */
  @Override
  public int chown(String path, long user, long group) {
    return 0;
  }

  @Override
  public int utimens(String path, Timespec[] times) {
    long nanos = times[1].tv_nsec.longValue();
    if (nanos == UTIME_OMIT) {
      return 0;
    }
    Instant modified =
        nanos == UTIME_NOW
            ? Instant.now()
            : Instant.ofEpochSecond(times[1].tv_sec.longValue(), nanos);
    return change(path, found -> operations.setAttributes(found, -1, modified));
  }

  @Override
  public int symlink(String target, String path) {
    return -ErrorCodes.EOPNOTSUPP();
  }

  @Override
  public int link(String target, String path) {
    return -ErrorCodes.EOPNOTSUPP();
  }

  @Override
  public int statfs(String path, Statvfs out) {
    return answer(
        path,
        found -> {
          List<Server> servers = operations.keep().blocks().recentRoster().live();
          long capacity = servers.stream().mapToLong(Server::capacity).sum();
          long free = Math.max(capacity - servers.stream().mapToLong(Server::used).sum(), 0);
          out.f_bsize.set(BLOCK);
          out.f_frsize.set(BLOCK);
          out.f_blocks.set(capacity / BLOCK);
          out.f_bfree.set(free / BLOCK);
          out.f_bavail.set(free / BLOCK);
          out.f_namemax.set(KeepPaths.MAX_NAME_BYTES);
        });
  }
}
