package org.freefactory.mount;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import jnr.ffi.Pointer;
import org.apache.hadoop.fs.permission.FsAction;
import org.apache.hadoop.fs.permission.FsPermission;
import org.freefactory.blocks.Server;
import org.freefactory.mount.FuseSession.Operation;
import org.freefactory.text.Printable;
import ru.serce.jnrfuse.ErrorCodes;
import ru.serce.jnrfuse.struct.FileStat;

/** Translates between libfuse's calls and {@link Operations}. See {@code fuse_lowlevel.h}. */
final class Callbacks {
  private static final int PERMISSION_BITS = 01777;
  private static final int LONGEST_NAME = 4096;

  /** Offsets in {@code fuse_file_info}, which begins with the flags. */
  private static final int INFO_WRITEPAGE = 16;

  private static final int INFO_HANDLE = 24;

  /** Which attributes a {@code setattr} sets. */
  private static final int SET_MODE = 1;

  private static final int SET_SIZE = 1 << 3;
  private static final int SET_MODIFIED = 1 << 5;
  private static final int SET_MODIFIED_NOW = 1 << 8;

  /** The arguments that follow a request's inode, read in their order. */
  private static final class Arguments {
    private final long[] values;
    private int next;

    Arguments(long... values) {
      this.values = values;
    }

    long number() {
      return values[next++];
    }

    int bits() {
      return (int) number();
    }

    Pointer pointer() {
      return Pointer.wrap(FuseSession.RUNTIME, number());
    }

    String name() {
      return pointer().getString(0, LONGEST_NAME, UTF_8);
    }

    /** Reads the handle's number from a {@code fuse_file_info}. */
    long handle() {
      return pointer().getLongLong(INFO_HANDLE);
    }
  }

  /** It either replies or throws. */
  private interface Handler {
    void handle(FuseRequest request, Inode inode, Arguments arguments) throws IOException;
  }

  /** One whose reply is only that it has succeeded. */
  private interface Action {
    void run(Inode inode, Arguments arguments) throws IOException;
  }

  private final FuseSession session;
  private final Operations operations;
  private final InodeTable inodes;
  private final OpenFiles files;
  private final Path directory;
  private final Consumer<String> notes;
  private final Map<Long, List<Map.Entry<String, Boolean>>> listings = new ConcurrentHashMap<>();
  private final AtomicLong lastListing = new AtomicLong();

  Callbacks(FuseSession session, Operations operations, Path directory, Consumer<String> notes) {
    this.session = session;
    this.operations = operations;
    this.directory = directory;
    this.notes = notes;
    inodes = operations.inodes();
    files = operations.files();
  }

  Map<Operation, FuseSession.Callback> table(Runnable onMounted) {
    Map<Operation, FuseSession.Callback> table = new EnumMap<>(Operation.class);
    table.put(Operation.INIT, (userData, a, b, c, d, e) -> onMounted.run());
    table.put(
        Operation.FORGET,
        (request, inode, count, c, d, e) -> {
          inodes.forget(inode, count);
          session.request(request).replyNothing();
        });
    table.put(Operation.LOOKUP, replying(this::lookup));
    table.put(Operation.GETATTR, replying(this::getattr));
    table.put(Operation.SETATTR, changing(this::setattr));
    table.put(Operation.MKNOD, changing(this::mknod));
    table.put(Operation.MKDIR, changing(this::mkdir));
    table.put(Operation.CREATE, changing(this::create));
    table.put(Operation.OPEN, replying(this::open));
    table.put(Operation.READ, replying(this::read));
    table.put(Operation.WRITE, replying(this::write));
    table.put(Operation.FLUSH, replying(this::flush));
    table.put(Operation.OPENDIR, replying(this::opendir));
    table.put(Operation.READDIR, replying(this::readdir));
    table.put(Operation.STATFS, replying(this::statfs));
    table.put(Operation.FSYNC, acting(this::fsync));
    table.put(Operation.RELEASE, acting(this::release));
    table.put(Operation.RELEASEDIR, acting((inode, in) -> listings.remove(in.handle())));
    table.put(Operation.UNLINK, changing(this::delete));
    table.put(Operation.RMDIR, changing(this::delete));
    table.put(Operation.RENAME, changing(this::rename));
    table.put(Operation.ACCESS, acting(this::access));
    FuseSession.Callback unsupported =
        (request, a, b, c, d, e) -> session.request(request).replyStatus(ErrorCodes.EOPNOTSUPP());
    table.put(Operation.SYMLINK, unsupported);
    table.put(Operation.LINK, unsupported);
    return table;
  }

  private FuseSession.Callback acting(Action action) {
    return replying(
        (request, inode, in) -> {
          action.run(inode, in);
          request.replyStatus(0);
        });
  }

  private FuseSession.Callback changing(Handler handler) {
    return replying(
        (request, inode, in) ->
            operations.readAhead().changing(() -> handler.handle(request, inode, in)));
  }

  private FuseSession.Callback replying(Handler handler) {
    return (address, number, b, c, d, e) -> {
      // A thread that libfuse has made has no loader, and libraries look for their resources by it.
      Thread.currentThread().setContextClassLoader(Callbacks.class.getClassLoader());
      FuseRequest request = session.request(address);
      Inode inode = null;
      try {
        inode = inodes.get(number);
        handler.handle(request, inode, new Arguments(b, c, d, e));
      } catch (IOException | RuntimeException | Error failure) {
        int error = Errno.of(failure);
        try {
          if (inode != null && !(failure instanceof Errno) && error != ErrorCodes.ENOENT()) {
            note(inode, failure);
          }
        } finally {
          request.replyStatus(error);
        }
      }
    };
  }

  private void note(Inode inode, Throwable failure) {
    notes.accept(
        Printable.of(directory + inode.pathInMount())
            + ": "
            + Objects.toString(failure.getMessage(), failure.toString()));
  }

  private void lookup(FuseRequest request, Inode parent, Arguments in) throws IOException {
    request.replyEntry(operations.lookUp(parent, in.name(), request.thread()));
  }

  private void getattr(FuseRequest request, Inode inode, Arguments in) throws IOException {
    request.replyAttributes(inode, operations.stat(inode));
  }

  /** Local owners mean nothing to the cluster, and to refuse would fail every archive's copy. */
  private void setattr(FuseRequest request, Inode inode, Arguments in) throws IOException {
    FileStat wanted = FileStat.of(in.pointer());
    int set = in.bits();
    Pointer info = in.pointer();
    Instant modified = null;
    if ((set & SET_SIZE) != 0 && info.address() != 0) {
      files.get(info.getLongLong(INFO_HANDLE)).file().truncate(wanted.st_size.longValue());
    } else if ((set & SET_SIZE) != 0) {
      files.truncate(inode, wanted.st_size.longValue());
    } else if ((set & SET_MODIFIED_NOW) != 0) {
      modified = Instant.now();
    } else if ((set & SET_MODIFIED) != 0) {
      modified =
          Instant.ofEpochSecond(
              wanted.st_mtim.tv_sec.longValue(), wanted.st_mtim.tv_nsec.longValue());
    }
    int mode = (set & SET_MODE) == 0 ? -1 : wanted.st_mode.intValue() & PERMISSION_BITS;
    if (mode >= 0 || modified != null) {
      operations.setAttributes(inode, mode, modified);
    }
    getattr(request, inode, in);
  }

  /** The bits that it asks about are those of a mode's last digit. */
  private void access(Inode inode, Arguments in) throws IOException {
    operations.checkAccess(inode, new FsPermission((short) in.bits()).getOtherAction());
  }

  private void mknod(FuseRequest request, Inode parent, Arguments in) throws IOException {
    String name = in.name();
    int mode = in.bits();
    if (!FileStat.S_ISREG(mode)) {
      throw new Errno(ErrorCodes.EOPNOTSUPP());
    }
    long number = operations.create(parent, name, mode & PERMISSION_BITS, OpenOptions.CREATE_NEW);
    Operations.Found found = found(number);
    files.release(number);
    request.replyEntry(found);
  }

  private void mkdir(FuseRequest request, Inode parent, Arguments in) throws IOException {
    request.replyEntry(operations.makeDirectory(parent, in.name(), in.bits() & PERMISSION_BITS));
  }

  private void delete(FuseRequest request, Inode parent, Arguments in) throws IOException {
    operations.delete(parent, in.name());
    request.replyStatus(0);
  }

  private void rename(FuseRequest request, Inode parent, Arguments in) throws IOException {
    operations.rename(parent, in.name(), inodes.get(in.number()), in.name());
    request.replyStatus(0);
  }

  private void create(FuseRequest request, Inode parent, Arguments in) throws IOException {
    String name = in.name();
    int mode = in.bits() & PERMISSION_BITS;
    Pointer info = in.pointer();
    long number = operations.create(parent, name, mode, new OpenOptions(info.getInt(0)));
    info.putLongLong(INFO_HANDLE, number);
    if (!request.replyCreated(found(number), info)) {
      releaseUnused(number);
    }
  }

  private Operations.Found found(long handle) throws IOException {
    OpenFile file = files.get(handle).file();
    return new Operations.Found(file.inode(), file.stat());
  }

  private void open(FuseRequest request, Inode inode, Arguments in) throws IOException {
    operations.readAhead().endScan(request.thread());
    Pointer info = in.pointer();
    long number = files.open(inode, new OpenOptions(info.getInt(0)));
    info.putLongLong(INFO_HANDLE, number);
    // The file may have changed since its lookup, and the kernel ends reads at the size it knows.
    session.invalidateAttributes(inode);
    if (!request.replyOpened(info)) {
      releaseUnused(number);
    }
  }

  /** No listing answers for an open file, so its commits count as a change only now. */
  private void release(Inode inode, Arguments in) throws IOException {
    long handle = in.handle();
    if (files.get(handle).writes()) {
      operations.readAhead().changing(() -> files.release(handle));
    } else {
      files.release(handle);
    }
  }

  /** It throws nothing, since the request has had its reply. */
  private void releaseUnused(long handle) {
    try {
      files.release(handle);
    } catch (IOException e) {
      notes.accept(String.valueOf(e.getMessage()));
    }
  }

  private void read(FuseRequest request, Inode inode, Arguments in) throws IOException {
    ByteBuffer bytes = ByteBuffer.allocate(in.bits());
    long offset = in.number();
    files.get(in.handle()).read(offset, bytes);
    request.replyBytes(bytes.array(), bytes.position());
  }

  private void write(FuseRequest request, Inode inode, Arguments in) throws IOException {
    Pointer buffer = in.pointer();
    byte[] bytes = new byte[in.bits()];
    buffer.get(0, bytes, 0, bytes.length);
    long offset = in.number();
    Pointer info = in.pointer();
    OpenFile file = files.get(info.getLongLong(INFO_HANDLE)).file();
    long landed = offset;
    // A mapped page comes with any handle that can write, even one that appends.
    if (new OpenOptions(info.getInt(0)).appends() && info.getInt(INFO_WRITEPAGE) == 0) {
      landed = file.append(bytes);
    } else {
      file.write(offset, bytes);
    }
    request.replyWritten(bytes.length);
    if (landed != offset) {
      session.invalidatePages(inode);
    }
  }

  /** This is a program's {@code close}, which waits for the answer. */
  private void flush(FuseRequest request, Inode inode, Arguments in) throws IOException {
    Handle handle = files.get(in.handle());
    OpenFile file = handle.file();
    boolean saving = handle.writes() && file.isDirty() && file.isCheckpoint();
    if (saving && new Closer(request.thread()).wasKilled()) {
      file.abandon("its writer was killed, so it is not saved as a checkpoint");
    }
    if (handle.writes()
        && !(saving && Closer.isStillOpen(Path.of(directory + inode.pathInMount())))) {
      commit(file);
    }
    request.replyStatus(0);
  }

  private void fsync(Inode inode, Arguments in) throws IOException {
    OpenFile file = inode.file();
    if (file != null && !file.isCheckpoint()) {
      commit(file);
    }
  }

  private void commit(OpenFile file) throws IOException {
    files.commit(file);
    if (file.takeRebased()) {
      session.invalidatePages(file.inode());
    }
  }

  private void opendir(FuseRequest request, Inode inode, Arguments in) throws IOException {
    operations.checkAccess(inode, FsAction.READ);
    Pointer info = in.pointer();
    info.putLongLong(INFO_HANDLE, lastListing.incrementAndGet());
    request.replyOpened(info);
  }

  /** A handle lists the directory once for each pass, so that no name comes twice or is missed. */
  private void readdir(FuseRequest request, Inode inode, Arguments in) throws IOException {
    int room = in.bits();
    int from = (int) Math.min(in.number(), Integer.MAX_VALUE);
    long handle = in.handle();
    List<Map.Entry<String, Boolean>> names = listings.get(handle);
    if (names == null || from == 0) {
      names = new ArrayList<>(List.of(Map.entry(".", true), Map.entry("..", true)));
      names.addAll(operations.list(inode).entrySet());
      names.removeIf(name -> name.getKey().indexOf('\0') >= 0);
      listings.put(handle, names);
    }
    request.replyListing(names, from, room);
  }

  private void statfs(FuseRequest request, Inode inode, Arguments in) throws IOException {
    List<Server> servers = operations.keep().blocks().recentRoster().live();
    long capacity = servers.stream().mapToLong(Server::capacity).sum();
    request.replySpace(
        capacity, Math.max(capacity - servers.stream().mapToLong(Server::used).sum(), 0));
  }
}
