package org.freefactory.mount;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.lang.ref.Reference;
import java.nio.file.Path;
import java.util.Map;
import jnr.ffi.LibraryLoader;
import jnr.ffi.Memory;
import jnr.ffi.Pointer;
import jnr.ffi.Runtime;
import jnr.ffi.annotations.Delegate;
import jnr.ffi.annotations.In;
import org.freefactory.text.Printable;
import org.jspecify.annotations.Nullable;

/**
 * A connection to the kernel through libfuse 2's low-level interface, for 64-bit Linux.
 *
 * <p>The interface by paths, which jnr-fuse binds, gives the kernel one inode for each path. Two
 * versions of a file would then share one size and one page cache.
 */
final class FuseSession {
  static final Runtime RUNTIME = Runtime.getSystemRuntime();

  /** The functions of {@code fuse_lowlevel.h} that the mount calls. */
  public interface Library {
    int fuse_opt_add_arg(Pointer arguments, String argument);

    long fuse_mount(@In byte[] directory, Pointer arguments);

    void fuse_unmount(@In byte[] directory, long channel);

    long fuse_lowlevel_new(Pointer arguments, Pointer operations, long size, long userData);

    void fuse_session_add_chan(long session, long channel);

    int fuse_session_loop_mt(long session);

    int fuse_lowlevel_notify_inval_inode(long channel, long inode, long offset, long length);

    Pointer fuse_req_ctx(long request);

    long fuse_add_direntry(
        long request,
        @Nullable Pointer buffer,
        long room,
        @In byte[] name,
        @In Pointer stat,
        long next);

    void fuse_reply_none(long request);

    int fuse_reply_err(long request, int error);

    int fuse_reply_entry(long request, @In Pointer entry);

    int fuse_reply_create(long request, @In Pointer entry, Pointer fileInfo);

    int fuse_reply_attr(long request, @In Pointer stat, double cacheSeconds);

    int fuse_reply_open(long request, Pointer fileInfo);

    int fuse_reply_write(long request, long count);

    int fuse_reply_buf(long request, @In byte[] bytes, long length);

    int fuse_reply_statfs(long request, @In Pointer statvfs);
  }

  /**
   * Any function of {@code fuse_lowlevel_ops}. None that the mount has takes more than six numbers
   * or addresses, which are passed in registers. Those that it does not take hold garbage.
   */
  public interface Callback {
    @Delegate
    void call(long request, long a, long b, long c, long d, long e);
  }

  /** The fields of {@code fuse_lowlevel_ops}, in order. One without a callback gives ENOSYS. */
  enum Operation {
    INIT,
    DESTROY,
    LOOKUP,
    FORGET,
    GETATTR,
    SETATTR,
    READLINK,
    MKNOD,
    MKDIR,
    UNLINK,
    RMDIR,
    SYMLINK,
    RENAME,
    LINK,
    OPEN,
    READ,
    WRITE,
    FLUSH,
    RELEASE,
    FSYNC,
    OPENDIR,
    READDIR,
    RELEASEDIR,
    FSYNCDIR,
    STATFS,
    SETXATTR,
    GETXATTR,
    LISTXATTR,
    REMOVEXATTR,
    ACCESS,
    CREATE
  }

  private final Library library =
      LibraryLoader.create(Library.class).failImmediately().load("libfuse.so.2");
  private volatile long channel;

  FuseRequest request(long address) {
    return new FuseRequest(library, address);
  }

  /** Mounts a directory, and returns when it has been unmounted. */
  @SuppressWarnings("EnumOrdinal") // The order is that of the C structure.
  void serve(Path directory, String options, Map<Operation, Callback> callbacks)
      throws IOException {
    int tableSize = Operation.values().length * Long.BYTES;
    Pointer table = Memory.allocateDirect(RUNTIME, tableSize, true);
    callbacks.forEach(
        (operation, callback) ->
            table.putPointer(
                (long) operation.ordinal() * Long.BYTES,
                RUNTIME.getClosureManager().getClosurePointer(Callback.class, callback)));
    Pointer arguments = Memory.allocateDirect(RUNTIME, 3 * Long.BYTES, true);
    library.fuse_opt_add_arg(arguments, "ff");
    library.fuse_opt_add_arg(arguments, "-o" + options);
    String failure = "Cannot mount on " + Printable.of(directory) + "; FUSE has said why above";
    channel = library.fuse_mount(terminated(directory.toString()), arguments);
    if (channel == 0) {
      throw new IOException(failure);
    }
    try {
      long session = library.fuse_lowlevel_new(arguments, table, tableSize, 0);
      if (session == 0) {
        throw new IOException(failure);
      }
      library.fuse_session_add_chan(session, channel);
      if (library.fuse_session_loop_mt(session) != 0) {
        throw new IOException(failure);
      }
    } finally {
      library.fuse_unmount(terminated(directory.toString()), channel);
      // A closure lives only as long as its Java object.
      Reference.reachabilityFence(callbacks);
    }
  }

  /** Makes the kernel ask for an inode's size again, and disregard replies that are under way. */
  void invalidateAttributes(Inode inode) {
    library.fuse_lowlevel_notify_inval_inode(channel, inode.number(), -1, 0);
  }

  /** Also drops its cached pages. It waits for them, so a read or write must be answered first. */
  void invalidatePages(Inode inode) {
    library.fuse_lowlevel_notify_inval_inode(channel, inode.number(), 0, 0);
  }

  static byte[] terminated(String text) {
    return (text + '\0').getBytes(UTF_8);
  }
}
