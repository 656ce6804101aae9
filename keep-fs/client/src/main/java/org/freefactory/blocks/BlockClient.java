package org.freefactory.blocks;

import static org.apache.http.HttpStatus.SC_NOT_FOUND;

import java.io.Closeable;
import java.io.IOException;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.security.UserGroupInformation;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Locator;
import org.freefactory.manifest.Segment;
import org.freefactory.rpc.Caller;
import org.jspecify.annotations.Nullable;

/**
 * Writes and reads the blocks of one cluster. Safe for use by many threads; its own are daemons.
 *
 * <p>A write that returns has all the copies that it asked for, and otherwise throws {@link
 * TooFewCopiesException}. A read that finds no good copy throws {@link MissingBlockException}.
 */
public final class BlockClient implements Closeable {
  private final Traffic traffic = new Traffic();
  private final Workers workers = new Workers();
  private final Windows.Check usualCheck;
  private final Cluster cluster;
  private final BlockWriter writer;
  private final Origins origins;

  /**
   * Makes a client for a server's own work: it ignores hints, and keeps nothing on disk. Nothing is
   * asked of the source until a block is written or read.
   */
  public BlockClient(Configuration configuration, RosterSource source) {
    this(configuration, source, null);
  }

  private BlockClient(
      Configuration configuration, RosterSource source, Origins.@Nullable Traveller traveller) {
    Path spillDirectory = SpillFile.directory(configuration);
    usualCheck =
        BlockSettings.VERIFY.from(configuration) ? Windows.Check.MD5 : Windows.Check.CRC32C;
    cluster = new Cluster(configuration, source, workers);
    writer =
        new BlockWriter(
            cluster, workers, traffic, BlockSettings.TIMEOUT.from(configuration), spillDirectory);
    origins = new Origins(configuration, cluster, workers, traffic, traveller);
  }

  /**
   * Makes a client for the current user, who also reads the configured clusters that {@link
   * ClusterHint}s name. Blocks of a {@linkplain ClusterNames#isRemote remote} cluster, this one or
   * another, are read whole, checked by MD5 and cached on local disk.
   *
   * @param controllers those of the named cluster. They are not closed
   */
  public static BlockClient connect(String cluster, Configuration configuration, Caller controllers)
      throws IOException {
    Origins.Traveller traveller =
        new Origins.Traveller(
            cluster, new ClusterNames(configuration), UserGroupInformation.getCurrentUser());
    return new BlockClient(configuration, RosterSource.over(controllers), traveller);
  }

  /** Starts a file. */
  public ContentOutputStream create(Storage storage) {
    return new ContentOutputStream(writer, storage);
  }

  /**
   * Continues a file. Its leading 64 MiB blocks are kept as they are stored; the rest is read, so
   * that the result is what writing all bytes in one go would give.
   */
  public ContentOutputStream append(FileContent existing, Storage storage) throws IOException {
    ContentOutputStream out = create(storage);
    out.resume(existing, this);
    return out;
  }

  /** Stores the bytes as {@link #write(ByteBuffer, Storage)} does. */
  public FileContent write(byte[] bytes, Storage storage) throws IOException {
    return write(ByteBuffer.wrap(bytes), storage);
  }

  /**
   * Stores a buffer's remaining bytes, cut every 64 MiB, without copying them or moving its
   * position. To store several blocks at once, call this from several threads.
   *
   * <p>A block whose MD5 is taken by other bytes comes back as two segments.
   */
  public FileContent write(ByteBuffer buffer, Storage storage) throws IOException {
    List<Segment> segments = new ArrayList<>();
    for (int at = buffer.position(); at < buffer.limit(); ) {
      int length = Math.min(buffer.limit() - at, Locator.MAX_SIZE);
      segments.addAll(writer.store(Bytes.of(buffer.slice(at, length)), storage).segments());
      at += length;
    }
    return FileContent.of(segments);
  }

  /** Reads a file, fetching only the ranges that are needed and checking them by CRC32C. */
  public ContentInputStream open(FileContent content) {
    return new ContentInputStream(new Windows(origins, content, usualCheck), workers);
  }

  /** Reads a file, fetching whole blocks and checking them by MD5 too. Packs are cached. */
  public ContentInputStream openVerified(FileContent content) {
    return new ContentInputStream(new Windows(origins, content, Windows.Check.MD5), workers);
  }

  /**
   * Gives a stored block this class and number of copies, and refreshes its time. The servers check
   * their copies and fetch the missing ones themselves. A durable copy never becomes scratch.
   */
  public void promote(Locator block, Storage storage) throws IOException {
    writer.promote(block, storage);
  }

  /**
   * Reads a block from any server, and writes it to one borrowed server, in one try.
   *
   * @param age how old that copy may be afterwards
   * @throws Refusal as that server gave it
   */
  public void sendTo(String serverId, Locator block, Storage storage, Duration age)
      throws IOException {
    Roster roster = cluster.refresh();
    Server target =
        roster.live().stream()
            .filter(server -> server.borrowed() && server.id().equals(serverId))
            .findAny()
            .orElseThrow(() -> new Refusal(SC_NOT_FOUND, "no live borrowed server has that id"));
    try (Spool bytes = origins.home().reader().fetchVerified(block)) {
      writer.sendTo(
          cluster.link(roster, target), new Block(block, bytes.crc32c(), bytes), storage, age);
    }
  }

  /**
   * Frees all that was written as {@link Storage#scratch} of this holder, but for blocks that
   * someone else wrote too, and durable copies. On a server that is away it is left to expire.
   */
  public void release(String holder) throws IOException {
    writer.release(holder);
  }

  /** Returns the CRC32C of a range from a server's stored checksums, without moving the bytes. */
  public int crc32c(Segment range) throws IOException {
    return origins.read(
        range.block(),
        (origin, block) ->
            origin.reader().crc32c(new Segment(block, range.offset(), range.length())));
  }

  /**
   * Has the servers check a block against its MD5, for one who may read only a part of it.
   *
   * @throws MissingBlockException if none has a good copy
   */
  public void check(Locator block) throws IOException {
    origins.home().reader().check(block);
  }

  /**
   * Asks the servers which of them have a block, and returns a {@link ClusterHint}'s positions.
   *
   * @throws MissingBlockException if none has
   */
  public BigInteger positions(Locator block) throws IOException {
    return origins.home().reader().positions(block);
  }

  /** Returns where a block's default copies belong: the first live servers of its order. */
  public List<Server> holders(Locator block) throws IOException {
    Roster roster = cluster.roster();
    return roster.order(block.md5()).stream().filter(Server::live).limit(roster.copies()).toList();
  }

  /** Returns the roster that this client is working with. Only the first call has to wait. */
  public Roster recentRoster() throws IOException {
    return cluster.roster();
  }

  /** Asks for the roster as it is now. */
  public Roster roster() throws IOException {
    return cluster.refresh();
  }

  /** The permits for this cluster's blocks. A write adds its own. */
  public Wallet wallet() {
    return cluster.wallet();
  }

  /** Returns the wallet for a configured cluster that a hint names. */
  public Wallet walletFor(String name) throws IOException {
    return origins.named(name).cluster().wallet();
  }

  public Traffic traffic() {
    return traffic;
  }

  Origins origins() {
    return origins;
  }

  BlockWriter writer() {
    return writer;
  }

  /** Ends all transfers, threads and connections. Streams that are still open will fail. */
  @Override
  public void close() throws IOException {
    try (workers) {
      origins.close();
    }
  }
}
