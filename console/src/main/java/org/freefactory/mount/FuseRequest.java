package org.freefactory.mount;

import static org.freefactory.mount.FuseSession.RUNTIME;

import com.sun.security.auth.module.UnixSystem;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Map;
import jnr.ffi.Memory;
import jnr.ffi.Pointer;
import jnr.ffi.Struct;
import org.freefactory.keep.KeepPaths;
import ru.serce.jnrfuse.struct.FileStat;
import ru.serce.jnrfuse.struct.Statvfs;
import ru.serce.jnrfuse.struct.Timespec;

/**
 * One request of the kernel, which takes exactly one reply. The reply says how long the kernel may
 * cache it, and so decides when another client's changes show.
 */
final class FuseRequest {
  private static final UnixSystem SELF = new UnixSystem();
  private static final int STAT_BYTES = Struct.size(new FileStat(RUNTIME));
  private static final int BLOCK = 4096;
  private static final double CACHE_SECONDS = 1;

  /** In {@code fuse_entry_param}, the inode's number and generation come before its attributes. */
  private static final int ENTRY_STAT = 16;

  /** Where {@code fuse_ctx} has the caller's thread. */
  private static final int CONTEXT_THREAD = 8;

  /** A listing makes no inodes. Programs take 0 for a deleted entry. */
  private static final long UNKNOWN_INODE = 0xffffffffL;

  private final FuseSession.Library library;
  private final long address;

  FuseRequest(FuseSession.Library library, long address) {
    this.library = library;
    this.address = address;
  }

  long thread() {
    return library.fuse_req_ctx(address).getInt(CONTEXT_THREAD);
  }

  void replyNothing() {
    library.fuse_reply_none(address);
  }

  /** Takes 0 for success. */
  void replyStatus(int error) {
    library.fuse_reply_err(address, error);
  }

  void replyEntry(Operations.Found found) {
    library.fuse_reply_entry(address, entry(found));
  }

  /** Returns false if the caller was interrupted, so that the kernel will send no release. */
  boolean replyCreated(Operations.Found found, Pointer fileInfo) {
    return library.fuse_reply_create(address, entry(found), fileInfo) == 0;
  }

  /** Returns what {@link #replyCreated} does. */
  boolean replyOpened(Pointer fileInfo) {
    return library.fuse_reply_open(address, fileInfo) == 0;
  }

  void replyAttributes(Inode inode, Stat stat) {
    Pointer memory = Memory.allocate(RUNTIME, STAT_BYTES);
    describe(inode, stat, FileStat.of(memory));
    library.fuse_reply_attr(address, memory, 0);
  }

  void replyWritten(int count) {
    library.fuse_reply_write(address, count);
  }

  void replyBytes(byte[] bytes, int length) {
    library.fuse_reply_buf(address, bytes, length);
  }

  /** Sends as many names as fit, from an index on. Each comes with whether it is a directory. */
  void replyListing(List<Map.Entry<String, Boolean>> names, int from, int room) {
    Pointer buffer = Memory.allocateDirect(RUNTIME, room);
    Pointer memory = Memory.allocate(RUNTIME, STAT_BYTES);
    FileStat stat = FileStat.of(memory);
    stat.st_ino.set(UNKNOWN_INODE);
    int used = 0;
    for (int index = from; index < names.size(); index++) {
      stat.st_mode.set(names.get(index).getValue() ? FileStat.S_IFDIR : FileStat.S_IFREG);
      byte[] name = FuseSession.terminated(names.get(index).getKey());
      long size =
          library.fuse_add_direntry(
              address, buffer.slice(used), room - used, name, memory, index + 1L);
      if (size > room - used) {
        break;
      }
      used += (int) size;
    }
    byte[] bytes = new byte[used];
    buffer.get(0, bytes, 0, used);
    replyBytes(bytes, used);
  }

  void replySpace(long capacity, long free) {
    Pointer memory = Memory.allocate(RUNTIME, Struct.size(new Statvfs(RUNTIME)));
    Statvfs out = Statvfs.of(memory);
    out.f_bsize.set(BLOCK);
    out.f_frsize.set(BLOCK);
    out.f_blocks.set(capacity / BLOCK);
    out.f_bfree.set(free / BLOCK);
    out.f_bavail.set(free / BLOCK);
    out.f_namemax.set(KeepPaths.MAX_NAME_BYTES);
    library.fuse_reply_statfs(address, memory);
  }

  /**
   * A file's name is looked up at every use, which also renews its attributes. A directory stands
   * for its path, so its name can be cached; its attributes are not.
   */
  private static Pointer entry(Operations.Found found) {
    Inode inode = found.inode();
    int timeouts = ENTRY_STAT + STAT_BYTES;
    Pointer memory = Memory.allocate(RUNTIME, timeouts + 2 * Double.BYTES);
    memory.putLongLong(0, inode.number());
    describe(inode, found.stat(), FileStat.of(memory.slice(ENTRY_STAT)));
    memory.putDouble(timeouts, inode.isDirectory() || inode.file() != null ? 0 : CACHE_SECONDS);
    memory.putDouble(timeouts + Double.BYTES, inode.isDirectory() ? CACHE_SECONDS : 0);
    return memory;
  }

  private static void describe(Inode inode, Stat stat, FileStat out) {
    OpenFile file = inode.file();
    out.st_ino.set(inode.number());
    out.st_mode.set((stat.directory() ? FileStat.S_IFDIR : FileStat.S_IFREG) | stat.mode());
    out.st_nlink.set(file != null && file.isDeleted() ? 0 : 1);
    out.st_uid.set(SELF.getUid());
    out.st_gid.set(SELF.getGid());
    out.st_size.set(stat.size());
    out.st_blocks.set((stat.size() + 511) / 512);
    out.st_blksize.set(128 << 10);
    Instant modified = stat.modified().truncatedTo(ChronoUnit.MILLIS);
    for (Timespec time : List.of(out.st_atim, out.st_mtim, out.st_ctim)) {
      time.tv_sec.set(modified.getEpochSecond());
      time.tv_nsec.set(modified.getNano());
    }
  }
}
