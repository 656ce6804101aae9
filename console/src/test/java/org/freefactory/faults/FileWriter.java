package org.freefactory.faults;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.net.URI;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FSDataOutputStream;
import org.apache.hadoop.fs.FileAlreadyExistsException;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;

/**
 * Creates, syncs, appends to, renames and deletes files of its own, through Hadoop. No path is used
 * twice, so none of these edits can be applied a second time without failing or leaving a trace.
 */
final class FileWriter extends Client {
  private static final int MOST_FILES = 150;

  private final FileSystem files;
  private final Path home;
  private final Map<Long, Expected> expected;

  /** The numbers of its files whose state it knows. A file whose change failed is left alone. */
  private final List<Long> settled = new ArrayList<>();

  private final Deque<Expected> deleted = new ArrayDeque<>();
  private int paths;

  FileWriter(
      Configuration configuration,
      Temper temper,
      Path home,
      Map<Long, Expected> expected,
      SplittableRandom random,
      Findings findings)
      throws IOException {
    super(temper, random, findings);
    files = FileSystem.newInstance(URI.create("keep:///"), temper.applyTo(configuration));
    this.home = home;
    this.expected = expected;
  }

  @Override
  void operate() throws IOException {
    int choice = random.nextInt(10);
    long number;
    if (settled.isEmpty() || (choice < 5 && settled.size() < MOST_FILES)) {
      number = create();
    } else {
      number = settled.remove(random.nextInt(settled.size()));
      Expected file = requireNonNull(expected.get(number));
      if (choice < 5 || choice == 9) {
        delete(number, file);
        return;
      } else if (choice < 8) {
        rename(number, file);
      } else {
        append(number, file);
      }
    }
    settled.add(number);
  }

  private long create() throws IOException {
    long number = random.nextLong();
    // To write a deleted file again is to race the collector for its blocks.
    Expected old = random.nextInt(4) == 0 ? deleted.poll() : null;
    long content = old == null ? number : old.content();
    int length = old == null ? size() : old.most();
    Path path = newPath();
    Expected file = new Expected(content, List.of(path), true, 0, length);
    expected.put(number, file);
    try (FSDataOutputStream out = files.create(path, false)) {
      int synced = random.nextBoolean() ? random.nextInt(length) : 0;
      if (synced > 0) {
        out.write(file.bytes(0, synced));
        out.hsync();
        expected.put(number, new Expected(content, List.of(path), false, synced, length));
        findings.count("syncs acknowledged");
      }
      out.write(file.bytes(synced, length));
    } catch (FileAlreadyExistsException e) {
      findings.breach(Findings.Breach.EDIT_NOT_EXACTLY_ONCE, "a new path was taken: " + path);
      throw e;
    }
    expected.put(number, Expected.exactly(content, path, length));
    findings.count("files written");
    findings.add("bytes written", length);
    return number;
  }

  private void append(long number, Expected file) throws IOException {
    int length = file.most() + size();
    expected.put(number, new Expected(file.content(), file.paths(), false, file.least(), length));
    try (FSDataOutputStream out = files.append(file.path())) {
      out.write(file.bytes(file.most(), length));
    }
    expected.put(number, Expected.exactly(file.content(), file.path(), length));
    findings.count("appends");
    findings.add("bytes written", length - file.most());
  }

  private void rename(long number, Expected file) throws IOException {
    Path target = newPath();
    files.mkdirs(target.getParent());
    expected.put(
        number,
        new Expected(
            file.content(), List.of(file.path(), target), false, file.least(), file.most()));
    succeeded(files.rename(file.path(), target), "rename", file);
    expected.put(number, Expected.exactly(file.content(), target, file.most()));
    findings.count("renames");
  }

  private void delete(long number, Expected file) throws IOException {
    expected.put(
        number, new Expected(file.content(), file.paths(), true, file.least(), file.most()));
    succeeded(files.delete(file.path(), false), "delete", file);
    expected.remove(number);
    deleted.add(file);
    findings.count("deletes");
  }

  private void succeeded(boolean result, String edit, Expected file) throws IOException {
    if (!result) {
      String evidence = "a " + edit + " did not find " + file;
      findings.breach(Findings.Breach.EDIT_NOT_EXACTLY_ONCE, evidence);
      throw new IOException(evidence);
    }
  }

  /** From 64 bytes to 1 MiB, as many of each order of size. */
  private int size() {
    return (int) Math.pow(2, random.nextDouble(6, 20));
  }

  private Path newPath() {
    return new Path(home, random.nextInt(4) + "/" + paths++);
  }

  @Override
  public void close() throws IOException {
    files.close();
  }
}
