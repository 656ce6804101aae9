package org.freefactory.console.search;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedInputStream;
import java.io.BufferedOutputStream;
import java.io.Closeable;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.apache.commons.io.IOUtils;
import org.jspecify.annotations.Nullable;

/**
 * Changes to attributes, kept in temporary files and partitioned by path. All changes to one path
 * are in one partition, so they can be merged with only that partition in memory.
 */
final class TagSpool implements Closeable {
  private static final int PARTITIONS = 127;

  /**
   * What one row asks for one path.
   *
   * @param tags a null value removes the attribute
   */
  record Change(String path, long row, Map<String, @Nullable String> tags) {}

  /** Takes changes one by one. */
  interface Visitor {
    void visit(Change change) throws IOException;
  }

  private static final class Partition {
    final FileChannel file;
    final DataOutputStream out;
    long changes;

    Partition() throws IOException {
      file =
          FileChannel.open(
              Files.createTempFile("ff-tags", null),
              StandardOpenOption.READ,
              StandardOpenOption.WRITE,
              StandardOpenOption.DELETE_ON_CLOSE);
      out = new DataOutputStream(new BufferedOutputStream(Channels.newOutputStream(file)));
    }
  }

  private final Map<Integer, Partition> partitions = new TreeMap<>();
  private final List<String> names = new ArrayList<>();
  private final Map<String, Integer> nameIndexes = new HashMap<>();

  /** Adds a change. All have to be added before any is read. */
  void add(Change change) throws IOException {
    int number = Math.floorMod(change.path().hashCode(), PARTITIONS);
    Partition partition = partitions.get(number);
    if (partition == null) {
      partition = new Partition();
      partitions.put(number, partition);
    }
    partition.changes++;
    DataOutputStream out = partition.out;
    write(out, change.path());
    out.writeLong(change.row());
    out.writeInt(change.tags().size());
    for (Map.Entry<String, @Nullable String> tag : change.tags().entrySet()) {
      out.writeInt(nameIndexes.computeIfAbsent(tag.getKey(), this::addName));
      String value = tag.getValue();
      out.writeBoolean(value != null);
      if (value != null) {
        write(out, value);
      }
    }
  }

  private int addName(String name) {
    names.add(name);
    return names.size() - 1;
  }

  List<Integer> partitions() {
    return List.copyOf(partitions.keySet());
  }

  /** Reads a partition's changes in the order in which they were added. */
  void read(int number, Visitor visitor) throws IOException {
    Partition partition = partitions.get(number);
    if (partition == null) {
      return;
    }
    partition.out.flush();
    DataInputStream in =
        new DataInputStream(
            new BufferedInputStream(Channels.newInputStream(partition.file.position(0))));
    for (long left = partition.changes; left > 0; left--) {
      String path = read(in);
      long row = in.readLong();
      Map<String, @Nullable String> tags = new LinkedHashMap<>();
      for (int count = in.readInt(); count > 0; count--) {
        tags.put(names.get(in.readInt()), in.readBoolean() ? read(in) : null);
      }
      visitor.visit(new Change(path, row, tags));
    }
  }

  private static void write(DataOutputStream out, String text) throws IOException {
    byte[] bytes = text.getBytes(UTF_8);
    out.writeInt(bytes.length);
    out.write(bytes);
  }

  private static String read(DataInputStream in) throws IOException {
    return new String(in.readNBytes(in.readInt()), UTF_8);
  }

  @Override
  public void close() throws IOException {
    IOUtils.close(partitions.values().stream().map(each -> each.file).toArray(Closeable[]::new));
  }
}
