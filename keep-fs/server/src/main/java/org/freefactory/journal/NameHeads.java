package org.freefactory.journal;

import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.apache.curator.framework.api.transaction.CuratorOp;
import org.freefactory.keep.KeepPaths;
import org.freefactory.keep.stored.Edit;
import org.freefactory.keep.stored.Graft;
import org.freefactory.keep.stored.NameHead;
import org.freefactory.keep.stored.StoredVersion;
import org.freefactory.rpc.Codec;
import org.freefactory.tree.Directory;
import org.freefactory.tree.Namespace;
import org.freefactory.tree.Walk;

/**
 * Each name's znode, which has its latest version and changes only by compare-and-set.
 *
 * <p>A znode is called by the name's id, since a path may move and may hold characters that
 * ZooKeeper refuses. The ids are sharded so that no list of children grows past ZooKeeper's limit.
 */
final class NameHeads {
  private static final int SHARDS = 1024;

  /** One name's step from a version, 0 if it is new, to a later one. */
  record Move(long id, int from, StoredVersion to) {
    static Optional<Move> of(Edit edit, Namespace after) throws IOException {
      if (!(edit.getChange() instanceof Graft graft) || graft.getVersions().isEmpty()) {
        return Optional.empty();
      }
      Directory name = after.directory(KeepPaths.parse(graft.getName()));
      int from = graft.getVersions().get(0).getNumber() - 1;
      return Optional.of(new Move(name.id(), from, name.history().latest()));
    }
  }

  private final Znodes znodes;
  private final Codec<NameHead> codec = Codec.of(NameHead.class);

  NameHeads(Znodes znodes) {
    this.znodes = znodes;
  }

  /** Returns the operations that make these moves, and that fail if a name has moved otherwise. */
  List<CuratorOp> compareAndSet(List<Move> moves) throws IOException {
    Map<Long, Move> net = new LinkedHashMap<>();
    for (Move move : moves) {
      net.merge(move.id(), move, (first, next) -> new Move(first.id(), first.from(), next.to()));
    }
    List<CuratorOp> operations = new ArrayList<>();
    for (Move move : net.values()) {
      operations.add(compareAndSet(move));
    }
    return operations;
  }

  private CuratorOp compareAndSet(Move move) throws IOException {
    String key = move.to().getDirectory().getTree().getKey();
    byte[] head = codec.encode(new NameHead(move.to().getNumber(), key));
    Optional<Znodes.Value> current = znodes.read(path(move.id()));
    if (current.isEmpty()) {
      znodes.createIfAbsent(shard(move.id()), new byte[0]);
      return znodes.create(path(move.id()), head);
    }
    int found = codec.decode(current.get().data()).getVersion();
    if (found != move.from()) {
      throw new IOException(path(move.id()) + " is at version " + found + ", not " + move.from());
    }
    return znodes.set(path(move.id()), head, current.get().version());
  }

  /** Drops the znodes of deleted names. One that a crash leaves is harmless: ids are not reused. */
  void forget(Directory removed) throws IOException {
    for (Walk.Found<Directory> name : Walk.names(removed)) {
      znodes.deleteIfPresent(path(name.inode().id()));
    }
  }

  private static String shard(long id) {
    return "/names/" + id % SHARDS;
  }

  private static String path(long id) {
    return shard(id) + "/" + id;
  }
}
