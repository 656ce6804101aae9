package org.freefactory.journal;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.apache.curator.framework.api.transaction.CuratorOp;
import org.freefactory.keep.stored.Batch;
import org.freefactory.keep.stored.Blob;
import org.freefactory.keep.stored.Edit;
import org.freefactory.keep.stored.Seal;
import org.freefactory.keep.stored.SealPointer;
import org.freefactory.keep.stored.TreeCopy;
import org.freefactory.rpc.Codec;
import org.freefactory.tree.TreeStore;

/**
 * The numbered batches of edits in ZooKeeper, and the seal that stands for those that came before.
 *
 * <p>Opening the journal raises the version of the znode {@code /term}, and every write checks that
 * version in the same {@code multi}. So from then on no earlier controller can write, not even a
 * request of its that is still on the way, and what is read afterwards is final.
 */
final class Journal {
  /** ZooKeeper drops the connection of a request over 1 MB, so batches stay well below. */
  static final int MAX_BATCH_BYTES = 384 << 10;

  private static final int MAX_INLINE_BYTES = 128 << 10;
  private static final int BATCHES_PER_SHARD = 1000;
  private static final String TERM = "/term";
  private static final String SEAL = "/seal";
  private static final String BATCHES = "/journal";

  /**
   * An edit, ready for a batch.
   *
   * @param stored its bytes, or the blob that they were spilled into
   * @param size the length of its bytes
   */
  record Item(Object stored, int size) {
    int sizeInBatch() {
      return stored instanceof Blob blob ? 64 * blob.getParts().size() : size;
    }
  }

  /** Is given the edits of the journal, in order. */
  interface Replayer {
    void replay(Edit edit, int size) throws IOException;
  }

  private final Znodes znodes;
  private final TreeStore store;
  private final int term;
  private final Footing footing;
  private long lastBatch;
  private long readyShard = -1;

  private Journal(Znodes znodes, TreeStore store, int term) {
    this.znodes = znodes;
    this.store = store;
    this.term = term;
    footing = new Footing(store);
  }

  /** Takes the journal over, fencing off whoever had it. */
  static Journal open(Znodes znodes, TreeStore store) throws IOException {
    for (String path : List.of(TERM, SEAL, BATCHES)) {
      znodes.createIfAbsent(path, new byte[0]);
    }
    int term = znodes.touch(TERM);
    Schemas.exchange(znodes);
    return new Journal(znodes, store, term);
  }

  /** Whether no other controller has taken the journal over, as far as ZooKeeper has told. */
  boolean isCurrent() throws IOException {
    return znodes.read(TERM).filter(value -> value.version() == term).isPresent();
  }

  /** Fails unless the journal is still this one's. Unlike a read, it cannot be out of date. */
  void confirm() throws IOException {
    fenced(List.of());
  }

  Footing footing() {
    return footing;
  }

  /** The number of the batch that was read or appended last. */
  long lastBatch() {
    return lastBatch;
  }

  /** Reads the latest seal, if there is one, and positions the journal after it. */
  Optional<Seal> readSeal() throws IOException {
    byte[] data = znodes.read(SEAL).orElseThrow().data();
    if (data.length == 0) {
      return Optional.empty();
    }
    SealPointer pointer = Codec.of(SealPointer.class).decode(data);
    lastBatch = pointer.getLastBatch();
    Seal seal = Codec.of(Seal.class).decode(store.read(pointer.getSeal()));
    footing.propose(pointer, seal.getRoot());
    return Optional.of(seal);
  }

  /** Reads all that follows the seal, and positions the journal at its end. */
  void replay(Replayer replayer) throws IOException {
    for (long shard : numbersIn(BATCHES)) {
      List<Long> numbers =
          numbersIn(BATCHES + "/" + shard).stream().filter(number -> number > lastBatch).toList();
      List<byte[]> batches = znodes.readAll(numbers.stream().map(Journal::path).toList());
      for (int i = 0; i < numbers.size(); i++) {
        if (numbers.get(i) != ++lastBatch) {
          throw new IOException("The journal is damaged: ZooKeeper lacks " + path(lastBatch));
        }
        for (Object stored : Codec.of(Batch.class).decode(batches.get(i)).getEdits()) {
          byte[] bytes =
              stored instanceof Blob blob ? store.read(blob) : bytes((ByteBuffer) stored);
          Edit edit = Codec.of(Edit.class).decode(bytes);
          footing.add(lastBatch, edit, new Item(stored, bytes.length));
          replayer.replay(edit, bytes.length);
        }
      }
    }
  }

  /** Encodes an edit, and spills it into blocks if it is large. Any thread may call this. */
  Item prepare(Edit edit) throws IOException {
    byte[] bytes = Codec.of(Edit.class).encode(edit);
    return new Item(
        bytes.length <= MAX_INLINE_BYTES
            ? ByteBuffer.wrap(bytes)
            : store.write(out -> out.write(bytes)),
        bytes.length);
  }

  /** Appends a batch, together with other operations, and returns its number. */
  long append(List<Item> items, List<CuratorOp> alongside) throws IOException {
    long number = lastBatch + 1;
    if (readyShard != number / BATCHES_PER_SHARD) {
      readyShard = number / BATCHES_PER_SHARD;
      znodes.createIfAbsent(BATCHES + "/" + readyShard, new byte[0]);
    }
    Batch batch = new Batch(items.stream().map(Item::stored).toList());
    List<CuratorOp> operations = new ArrayList<>(alongside);
    operations.add(znodes.create(path(number), Codec.of(Batch.class).encode(batch)));
    fenced(operations);
    lastBatch = number;
    return number;
  }

  /** Makes a seal stand for all batches up to a number, and drops those. It may overlap appends. */
  TreeCopy seal(long through, Seal seal, ClusterIdentity cluster) throws IOException {
    TreeCopy copy = point(through, seal, cluster, List.of());
    drop(through);
    return copy;
  }

  /** Puts another tree and identity in the place of these. No batch may be under way. */
  void replace(Seal seal, ClusterIdentity cluster) throws IOException {
    point(lastBatch, seal, cluster, List.of(cluster.replace(znodes)));
  }

  void replace(ClusterIdentity cluster) throws IOException {
    fenced(List.of(cluster.replace(znodes)));
  }

  private TreeCopy point(
      long through, Seal seal, ClusterIdentity cluster, List<CuratorOp> alongside)
      throws IOException {
    Blob blob = store.write(out -> out.write(Codec.of(Seal.class).encodeWithSchema(seal)));
    TreeCopy copy =
        new TreeCopy(
            Beacons.FORMAT,
            cluster.id(),
            cluster.owner(),
            cluster.created(),
            cluster.recovered(),
            through,
            System.currentTimeMillis(),
            blob);
    SealPointer pointer =
        new SealPointer(through, blob, store.write(out -> out.write(Beacons.encode(copy))));
    footing.propose(pointer, seal.getRoot());
    List<CuratorOp> operations = new ArrayList<>(alongside);
    operations.add(
        znodes.set(
            SEAL,
            Codec.of(SealPointer.class).encode(pointer),
            znodes.read(SEAL).orElseThrow().version()));
    fenced(operations);
    footing.settle(pointer);
    return copy;
  }

  private void drop(long through) throws IOException {
    for (long shard : numbersIn(BATCHES)) {
      List<CuratorOp> deletions = new ArrayList<>();
      for (long number : numbersIn(BATCHES + "/" + shard)) {
        if (number <= through) {
          deletions.add(znodes.delete(path(number)));
        }
      }
      if (shard < through / BATCHES_PER_SHARD) {
        deletions.add(znodes.delete(BATCHES + "/" + shard));
      }
      fenced(deletions);
    }
  }

  private void fenced(List<CuratorOp> operations) throws IOException {
    List<CuratorOp> all = new ArrayList<>(List.of(znodes.check(TERM, term)));
    all.addAll(operations);
    znodes.multi(all);
  }

  private List<Long> numbersIn(String path) throws IOException {
    return znodes.children(path).stream().map(Long::valueOf).sorted().toList();
  }

  private static String path(long batch) {
    return BATCHES + "/" + batch / BATCHES_PER_SHARD + "/" + batch;
  }

  private static byte[] bytes(ByteBuffer buffer) {
    byte[] bytes = new byte[buffer.remaining()];
    buffer.get(bytes);
    return bytes;
  }
}
