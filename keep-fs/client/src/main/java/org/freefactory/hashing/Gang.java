package org.freefactory.hashing;

import static java.nio.ByteOrder.LITTLE_ENDIAN;

import java.io.IOException;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import org.freefactory.manifest.Md5;

/**
 * Hashes a few messages of any sizes in step, one in each lane of a {@link Kernel}. A message that
 * ends, or cannot be read, leaves its lane idle and does not disturb the others.
 */
final class Gang {
  private static final int CHUNK = 64;

  /** What is read of each message at a time. All the pieces fit a processor's second cache. */
  static final int PIECE = 32 << 10;

  /** What is interleaved at a time, to fit the first cache. */
  private static final int STRIDE = 1 << 10;

  private static final int[] START = {0x67452301, 0xefcdab89, 0x98badcfe, 0x10325476};
  private static final VarHandle WORDS =
      MethodHandles.byteArrayViewVarHandle(int[].class, LITTLE_ENDIAN);

  /**
   * One message on its way.
   *
   * @param end the size of the message with its padding
   */
  @SuppressWarnings("ArrayRecordComponent") // Compared only with itself.
  private record Lane(int index, Job job, long end, byte[] piece) {}

  private final Kernel kernel;
  private final int[] state;
  private final int[] words;
  private final List<Lane> busy = new ArrayList<>();

  /** Takes no more jobs than the kernel has lanes. */
  Gang(Kernel kernel, List<Job> jobs) {
    this.kernel = kernel;
    state = new int[START.length * kernel.lanes()];
    Arrays.setAll(state, index -> START[index / kernel.lanes()]);
    words = new int[STRIDE / Integer.BYTES * kernel.lanes()];
    for (Job job : jobs) {
      long end = ((long) job.message().size() + Long.BYTES) / CHUNK * CHUNK + CHUNK;
      int index = Objects.checkIndex(busy.size(), kernel.lanes());
      busy.add(new Lane(index, job, end, new byte[(int) Math.min(end, PIECE)]));
    }
  }

  /** Completes each job, as soon as its own message ends. */
  void run() {
    for (long position = 0; !busy.isEmpty(); ) {
      int length = PIECE;
      for (Lane lane : busy) {
        length = (int) Math.min(length, lane.end() - position);
      }
      for (Lane lane : busy) {
        read(lane, position, length);
      }
      compress(length);
      position += length;
      for (Lane lane : busy) {
        if (lane.end() == position) {
          lane.job().digest().complete(digest(lane.index()));
        }
      }
      busy.removeIf(lane -> lane.job().digest().isDone());
    }
  }

  /** Past a message's end come a one bit, zeros, and its size in bits. */
  private static void read(Lane lane, long position, int length) {
    Message message = lane.job().message();
    long left = message.size() - position;
    int count = (int) Math.max(Math.min(left, length), 0);
    try {
      if (count > 0) {
        message.read((int) position, lane.piece(), count);
      }
    } catch (IOException | RuntimeException e) {
      lane.job().digest().completeExceptionally(e);
    }
    Arrays.fill(lane.piece(), count, length, (byte) 0);
    if (left >= 0 && left < length) {
      lane.piece()[count] = (byte) 0x80;
    }
    if (position + length == lane.end()) {
      ByteBuffer.wrap(lane.piece())
          .order(LITTLE_ENDIAN)
          .putLong(length - Long.BYTES, (long) message.size() * Byte.SIZE);
    }
  }

  private void compress(int length) {
    for (int from = 0; from < length; from += STRIDE) {
      int count = Math.min(length - from, STRIDE);
      for (int i = 0; i < busy.size(); i++) {
        interleave(busy.get(i), from, count);
      }
      kernel.compress(state, words, count / CHUNK);
    }
  }

  private void interleave(Lane lane, int from, int count) {
    int lanes = kernel.lanes();
    int to = lane.index();
    for (int at = from; at < from + count; at += Integer.BYTES, to += lanes) {
      words[to] = (int) WORDS.get(lane.piece(), at);
    }
  }

  private Md5 digest(int lane) {
    ByteBuffer bytes = ByteBuffer.allocate(2 * Long.BYTES);
    for (int word = 0; word < START.length; word++) {
      bytes.putInt(Integer.reverseBytes(state[word * kernel.lanes() + lane]));
    }
    return new Md5(bytes.getLong(0), bytes.getLong(Long.BYTES));
  }
}
