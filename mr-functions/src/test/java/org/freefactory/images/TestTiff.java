package org.freefactory.images;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.IntStream;

/** Builds a TIFF directory by hand, with no help from the code under test. */
public final class TestTiff {
  private record Value(int type, int count, Function<ByteOrder, byte[]> bytes) {}

  private final Map<Integer, Value> tags = new TreeMap<>();
  private final List<TestTiff> below = new ArrayList<>();
  private List<byte[]> segments = List.of();
  private byte[] unlisted = new byte[0];

  /** Starts an image with black as zero. */
  public static TestTiff image(int width, int height, int bits, int channels) {
    return new TestTiff()
        .tag(256, width)
        .tag(257, height)
        .tag(258, IntStream.range(0, channels).map(channel -> bits).toArray())
        .tag(262, 1)
        .tag(277, channels);
  }

  /** Returns an image of 4 by 2 pixels, in one strip, whose bytes count up from 1. */
  public static TestTiff small(int bits, int channels) {
    return image(4, 2, bits, channels).segments(counting(2 * ((4 * bits * channels + 7) / 8)));
  }

  public static byte[] counting(int length) {
    byte[] bytes = new byte[length];
    IntStream.range(0, length).forEach(i -> bytes[i] = (byte) (i + 1));
    return bytes;
  }

  public TestTiff tag(int tag, int... shorts) {
    return numbers(tag, 3, shorts.length, shorts);
  }

  public TestTiff fractions(int tag, int... parts) {
    return numbers(tag, 5, parts.length / 2, parts);
  }

  public TestTiff text(int tag, String text) {
    byte[] bytes = (text + "\0").getBytes(UTF_8);
    tags.put(tag, new Value(2, bytes.length, order -> bytes));
    return this;
  }

  private TestTiff numbers(int tag, int type, int count, int... numbers) {
    tags.put(
        tag,
        new Value(
            type,
            count,
            order -> {
              ByteBuffer bytes = ByteBuffer.allocate(numbers.length * (type == 3 ? 2 : 4));
              for (int number : numbers) {
                if (type == 3) {
                  bytes.order(order).putShort((short) number);
                } else {
                  bytes.order(order).putInt(number);
                }
              }
              return bytes.array();
            }));
    return this;
  }

  /** Sets the strips, or the tiles if there is a tile width. */
  public TestTiff segments(byte[]... given) {
    segments = List.of(given);
    return this;
  }

  /** Sets bytes that follow the last segment, and that no tag lists. */
  public TestTiff followedBy(byte[] bytes) {
    unlisted = bytes;
    return this;
  }

  public TestTiff subImage(TestTiff image) {
    below.add(image);
    return this;
  }

  public byte[] bytes() {
    return file(ByteOrder.BIG_ENDIAN, this);
  }

  public static byte[] file(ByteOrder order, TestTiff... pages) {
    ByteBuffer out = ByteBuffer.allocate(1 << 18).order(order);
    out.putShort((short) (order.equals(ByteOrder.BIG_ENDIAN) ? 0x4d4d : 0x4949));
    out.putShort((short) 42).putInt(0);
    for (TestTiff page : pages) {
      int link = out.position() - 4;
      out.putInt(link, page.write(out));
    }
    return Arrays.copyOf(out.array(), out.position());
  }

  private int write(ByteBuffer out) {
    if (!below.isEmpty()) {
      numbers(330, 4, below.size(), below.stream().mapToInt(image -> image.write(out)).toArray());
    }
    int[] starts = new int[segments.size()];
    for (int i = 0; i < starts.length; i++) {
      starts[i] = out.position();
      out.put(segments.get(i));
    }
    out.put(unlisted);
    boolean tiled = tags.containsKey(322);
    numbers(tiled ? 324 : 273, 4, starts.length, starts);
    numbers(
        tiled ? 325 : 279, 4, starts.length, segments.stream().mapToInt(s -> s.length).toArray());
    ByteBuffer table = ByteBuffer.allocate(6 + 12 * tags.size()).order(out.order());
    table.putShort((short) tags.size());
    tags.forEach(
        (tag, value) -> {
          byte[] bytes = value.bytes().apply(out.order());
          table.putShort(tag.shortValue()).putShort((short) value.type()).putInt(value.count());
          if (bytes.length > 4) {
            table.putInt(out.position());
            out.put(bytes);
          } else {
            table.put(Arrays.copyOf(bytes, 4));
          }
        });
    int start = out.position();
    out.put(table.array());
    return start;
  }
}
