package org.freefactory.blockserver;

import java.io.IOException;
import java.util.Optional;
import org.freefactory.blocks.BlockProtocol;
import org.freefactory.volumes.BlockStore;
import org.freefactory.volumes.Disposal;

/** The routes by which a cluster looks after its blocks. */
final class Chores {
  private final BlockStore store;
  private final Disposal disposal;

  Chores(BlockStore store, Disposal disposal) {
    this.store = store;
    this.disposal = disposal;
  }

  void inventory(String prefix, Listing listing) throws IOException {
    store.list(Listing.checkPrefix(prefix), copy -> listing.add(copy.toLine()));
    listing.end();
  }

  void scrub(String prefix, Listing listing) throws IOException {
    store.list(
        Listing.checkPrefix(prefix),
        copy -> {
          Optional<Boolean> intact = store.verdict(copy.block().md5());
          if (intact.isPresent()) {
            listing.add(
                copy.block() + " " + (intact.get() ? BlockProtocol.INTACT : BlockProtocol.BAD));
          }
        });
    listing.end();
  }

  void listTrash(Listing listing) throws IOException {
    disposal.listTrash(copy -> listing.add(copy.toLine()));
    listing.end();
  }

  void emptyTrash(Headers headers, Listing listing) throws IOException {
    disposal.emptyTrash(headers.age(), copy -> listing.add(copy.block().toString()));
    listing.end();
  }

  String trash(Target target, Headers headers) throws IOException {
    disposal.trash(target.md5(), headers.stamp());
    return "trashed";
  }

  String drop(Target target, Headers headers) throws IOException {
    disposal.drop(target.md5(), headers.stamp());
    return "dropped";
  }

  String restore(Target target) throws IOException {
    disposal.restore(target.md5());
    return "restored";
  }

  String release(Headers headers) throws IOException {
    disposal.release(headers.holder());
    return "released";
  }
}
