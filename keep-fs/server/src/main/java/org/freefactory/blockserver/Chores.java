package org.freefactory.blockserver;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.apache.http.HttpStatus.SC_BAD_REQUEST;
import static org.apache.http.HttpStatus.SC_REQUEST_TOO_LONG;

import java.io.IOException;
import java.io.InputStream;
import java.util.List;
import java.util.Optional;
import org.freefactory.blocks.BlockProtocol;
import org.freefactory.blocks.Refusal;
import org.freefactory.manifest.Locator;
import org.freefactory.volumes.BlockStore;
import org.freefactory.volumes.Disposal;

/** The routes by which a cluster looks after its blocks. */
final class Chores {
  /** Each line is an MD5, a plus, up to eight digits and its end. */
  private static final int LONGEST_HOLD = BlockProtocol.MOST_HELD_AT_ONCE * 43;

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

  void hold(InputStream body, Listing listing) throws IOException {
    byte[] text = body.readNBytes(LONGEST_HOLD + 1);
    List<String> lines = new String(text, US_ASCII).lines().toList();
    if (text.length > LONGEST_HOLD || lines.size() > BlockProtocol.MOST_HELD_AT_ONCE) {
      throw new Refusal(
          SC_REQUEST_TOO_LONG,
          "a hold takes " + BlockProtocol.MOST_HELD_AT_ONCE + " locators at most, without hints");
    }
    List<Locator> blocks;
    try {
      blocks = lines.stream().map(Locator::parse).toList();
    } catch (IllegalArgumentException e) {
      throw new Refusal(SC_BAD_REQUEST, String.valueOf(e.getMessage()));
    }
    for (Locator block : blocks) {
      listing.add(disposal.hold(block).name());
    }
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

  String release(Visitor visitor, Headers headers) throws IOException {
    disposal.release(visitor.scope(headers.holder()));
    return "released";
  }
}
