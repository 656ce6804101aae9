package org.freefactory.mount;

import java.io.IOException;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReadWriteLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import org.apache.hadoop.util.functional.CallableRaisingIOE;
import org.apache.hadoop.util.functional.InvocationRaisingIOE;
import org.freefactory.mount.Inode.Link;
import org.jspecify.annotations.Nullable;
import ru.serce.jnrfuse.ErrorCodes;

/**
 * The inodes that the kernel holds, and the names that lead to them. Safe for use by many threads.
 *
 * <p>Locks are taken in this order: the one on paths, an inode, its open file, this table.
 */
final class InodeTable {
  private static final long ROOT = 1;

  /** An inode, and how many times the kernel has been given it. */
  private record Held(Inode inode, long lookups) {}

  private final Map<Long, Held> byNumber = new HashMap<>();
  private final Map<Link, Inode> byLink = new HashMap<>();
  private final ReadWriteLock paths = new ReentrantReadWriteLock();
  private long lastNumber = ROOT;

  InodeTable() {
    byNumber.put(ROOT, new Held(new Inode(ROOT, true, null), 1));
  }

  /** Does work during which no rename of this mount changes the path of any inode. */
  <T> T withStablePaths(CallableRaisingIOE<T> work) throws IOException {
    Lock lock = paths.readLock();
    lock.lock();
    try {
      return work.apply();
    } finally {
      lock.unlock();
    }
  }

  /** Does a rename, while nothing else uses a path. */
  void changingPaths(InvocationRaisingIOE work) throws IOException {
    Lock lock = paths.writeLock();
    lock.lock();
    try {
      work.apply();
    } finally {
      lock.unlock();
    }
  }

  synchronized Inode get(long number) throws IOException {
    Held held = byNumber.get(number);
    if (held == null) {
      throw new Errno(ErrorCodes.ESTALE());
    }
    return held.inode();
  }

  synchronized @Nullable Inode at(Link link) {
    return byLink.get(link);
  }

  /** Returns an inode that no name leads to yet. */
  synchronized Inode allocate(Link link, boolean directory) {
    return new Inode(++lastNumber, directory, link);
  }

  /** Points a name at an inode that is about to be given to the kernel. */
  synchronized void bind(Link link, Inode inode) {
    move(inode, link);
    byNumber.merge(
        inode.number(), new Held(inode, 1), (old, one) -> new Held(inode, old.lookups() + 1));
  }

  /** The same, unless the name has changed since it led to {@code expected}. */
  synchronized boolean rebind(Link link, @Nullable Inode expected, Inode inode) {
    boolean unchanged = Objects.equals(byLink.get(link), expected);
    if (unchanged) {
      bind(link, inode);
    }
    return unchanged;
  }

  synchronized void move(Inode inode, Link target) {
    unbind(inode.link(), inode);
    inode.setLink(target);
    byLink.put(target, inode);
  }

  /** Takes a name from an inode, if it has it. Programs that have it open go on using it. */
  synchronized void unbind(@Nullable Link link, Inode inode) {
    byLink.remove(link, inode);
  }

  synchronized void forget(long number, long lookups) {
    Held held = byNumber.get(number);
    if (held == null || number == ROOT) {
      return;
    }
    if (held.lookups() > lookups) {
      byNumber.put(number, new Held(held.inode(), held.lookups() - lookups));
    } else {
      byNumber.remove(number);
      unbind(held.inode().link(), held.inode());
    }
  }
}
