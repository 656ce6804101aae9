package org.freefactory.blocks;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.apache.http.HttpStatus.SC_CONFLICT;
import static org.apache.http.HttpStatus.SC_NOT_FOUND;
import static org.apache.http.HttpStatus.SC_PRECONDITION_FAILED;

import java.io.Closeable;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.apache.hadoop.conf.Configuration;
import org.apache.http.entity.ByteArrayEntity;
import org.freefactory.manifest.Locator;
import org.freefactory.manifest.Segment;
import org.freefactory.rpc.Connections;
import org.freefactory.rpc.Exchange;

/**
 * What a cluster does to its own block servers: list, copy, check, trash and drop. Safe for use by
 * many threads.
 *
 * <p>Each call is tried once, and a server's "no" is a {@link Refusal}. Every request names the
 * server and the cluster that it is meant for, so another cluster's volumes refuse them all.
 */
public final class BlockAdmin implements Closeable {
  private final Connections http;
  private final String clusterId;

  private final Supplier<Pass> pass;
  private final Supplier<Roster> roster;
  private final Wallet wallet;

  /** Makes one that knows of no server that could send a block to an isolated one. */
  public BlockAdmin(Configuration configuration, String clusterId, Supplier<Pass> pass) {
    this(
        configuration,
        clusterId,
        pass,
        () -> new Roster(clusterId, Placement.RENDEZVOUS, 1, List.of()));
  }

  /** Takes the cluster's own pass and its servers, as they are at each call. */
  public BlockAdmin(
      Configuration configuration, String clusterId, Supplier<Pass> pass, Supplier<Roster> roster) {
    this.roster = roster;
    this.pass = pass;
    wallet = new Wallet(pass::get);
    http = new Connections(configuration, BlockSettings.TIMEOUT.from(configuration));
    this.clusterId = clusterId;
  }

  /**
   * Lists a server's blocks whose MD5 begins with these hex digits, each once.
   *
   * @throws IOException also if the list was cut off, after a part of it has been passed on
   */
  public void index(Server server, String prefix, Consumer<StoredCopy> each) throws IOException {
    list(server, BlockProtocol.INVENTORY + "/" + prefix, each);
  }

  /**
   * Has a server check its copy by CRC32C, or else fetch one, and keep it durably.
   *
   * @param age the least that any copy of the block was listed with. The copy ends up no older, so
   *     it is as safe from the collector as the others. It ends up no younger than it must, either,
   *     so that repair does not keep garbage alive.
   */
  public void copy(Server to, Locator block, Duration age) throws IOException {
    link(to).fetch(block, Storage.DURABLE, age, roster);
  }

  /**
   * Makes sure that each keeper has a good copy, as {@link #copy} does, and then deletes a listed
   * one. Returns false if that has been written since it was listed, or is gone.
   *
   * <p>The keepers take over the copy's age, which may be all that protects a write that is not yet
   * committed. That changes their stamps, so of two callers who each drop the other's keeper, one
   * at least is refused.
   *
   * @throws Refusal 409 if a keeper has other bytes under this MD5; nothing is deleted
   */
  public boolean dropSurplus(Server from, StoredCopy listed, List<Server> keepers)
      throws IOException {
    if (keepers.isEmpty() || keepers.stream().anyMatch(keeper -> keeper.id().equals(from.id()))) {
      throw new IllegalArgumentException("The copy on " + from.id() + " needs keepers elsewhere");
    }
    Locator block = listed.block();
    int crc;
    try {
      crc = crc32c(from, block);
    } catch (Refusal e) {
      return unlessMissed(e);
    }
    for (Server keeper : keepers) {
      link(keeper)
          .fetch(block, listed.durable() ? Storage.DURABLE : Storage.SCRATCH, listed.age(), roster);
      if (crc32c(keeper, block) != crc) {
        throw new Refusal(
            SC_CONFLICT,
            "MD5 collision: %s and %s have different blocks as %s"
                .formatted(from.id(), keeper.id(), block));
      }
    }
    return ifUnchanged(from, listed, BlockProtocol.DROP);
  }

  /**
   * Gives a server's copies of these blocks the present time, so that no earlier listing can get
   * them deleted, and says for each what the server has. One in the trash is restored. Others are
   * neither read nor synced, and keep their class. A full or draining server does this too.
   */
  public List<Held> hold(Server server, List<Locator> blocks) throws IOException {
    List<Held> answers = new ArrayList<>();
    Link link = link(server);
    while (answers.size() < blocks.size()) {
      int end = Math.min(answers.size() + BlockProtocol.MOST_HELD_AT_ONCE, blocks.size());
      StringBuilder lines = new StringBuilder();
      blocks
          .subList(answers.size(), end)
          .forEach(block -> lines.append(block.withoutHints()).append('\n'));
      Exchange post =
          new Exchange(
              "POST",
              server.uri(),
              "/" + BlockProtocol.HOLD,
              new ByteArrayEntity(lines.toString().getBytes(US_ASCII)));
      link.list(post, line -> answers.add(Held.valueOf(line)));
      if (answers.size() != end) {
        throw new IOException("it has not answered once for each block");
      }
    }
    return answers;
  }

  /** Returns the CRC32C of a whole copy, from its stored checksums. */
  public int crc32c(Server server, Locator block) throws IOException {
    return link(server).crc32c(Segment.whole(block));
  }

  /** Returns whether a server has a copy with the right MD5. A bad one leaves its index. */
  public boolean check(Server server, Locator block) throws IOException {
    return happens(server, link(server).post(block, BlockProtocol.CHECK));
  }

  /** Checks all copies with this prefix now, at full speed, and returns those that were bad. */
  public List<Locator> scrub(Server server, String prefix) throws IOException {
    List<Locator> bad = new ArrayList<>();
    Link link = link(server);
    link.list(
        link.request("POST", BlockProtocol.SCRUB + "/" + prefix),
        line -> {
          if (line.endsWith(" " + BlockProtocol.BAD)) {
            bad.add(Locator.parse(line.substring(0, line.indexOf(' '))));
          }
        });
    return bad;
  }

  /** Moves a copy to the trash, unless it has been written since it was listed, or is gone. */
  public boolean trash(Server server, StoredCopy listed) throws IOException {
    return ifUnchanged(server, listed, BlockProtocol.TRASH);
  }

  /** Lists the trash. A copy's age is the time that it has spent there. */
  public void listTrash(Server server, Consumer<StoredCopy> each) throws IOException {
    list(server, BlockProtocol.TRASH, each);
  }

  /** Brings a copy back, durable and as if just written. False if the trash has no good one. */
  public boolean restore(Server server, Locator block) throws IOException {
    return happens(server, link(server).post(block, BlockProtocol.RESTORE));
  }

  /** Deletes what has been in the trash for at least this long, and returns its bytes. */
  public long emptyTrash(Server server, Duration age) throws IOException {
    Link link = link(server);
    Exchange delete = link.request("DELETE", BlockProtocol.TRASH);
    delete.header(BlockProtocol.AGE, Long.toString(age.toMillis()));
    long[] freed = {0};
    link.list(delete, line -> freed[0] += Locator.parse(line).size());
    return freed[0];
  }

  private void list(Server server, String path, Consumer<StoredCopy> each) throws IOException {
    Link link = link(server);
    link.list(link.request("GET", path), line -> each.accept(StoredCopy.parse(line)));
  }

  private boolean ifUnchanged(Server server, StoredCopy listed, String action) throws IOException {
    Exchange post = link(server).post(listed.block(), action);
    post.header(BlockProtocol.STAMP, Long.toString(listed.stamp()));
    return happens(server, post);
  }

  private boolean happens(Server server, Exchange post) throws IOException {
    try {
      link(server).ask(post);
      return true;
    } catch (Refusal e) {
      return unlessMissed(e);
    }
  }

  /** Returns false if the copy was not there as expected, and throws any other refusal. */
  private static boolean unlessMissed(Refusal refusal) throws Refusal {
    if (refusal.status() != SC_NOT_FOUND && refusal.status() != SC_PRECONDITION_FAILED) {
      throw refusal;
    }
    return false;
  }

  private Link link(Server server) {
    return new Link(http, server, clusterId, pass.get(), wallet);
  }

  /** Makes the calls that are under way fail. */
  @Override
  public void close() throws IOException {
    http.close();
  }
}
