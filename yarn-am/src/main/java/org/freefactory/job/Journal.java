package org.freefactory.job;

import java.io.IOException;
import java.io.InputStream;
import java.util.List;
import java.util.Locale;
import org.apache.avro.AvroRuntimeException;
import org.apache.avro.file.DataFileStream;
import org.freefactory.job.wire.Entry;
import org.freefactory.keep.CreateOptions;
import org.freefactory.keep.Keep;
import org.freefactory.manifest.TreePath;

/**
 * Every attempt that has ended, in the order in which the ApplicationMaster accepted them.
 *
 * <p>Each master, or run, writes one file, whose header says how many entries came before it. So
 * whatever a deposed master still adds to its own file is ignored, and of two masters that start at
 * once only one can create the next file.
 */
public final class Journal {
  static final String EARLIER_ENTRIES = "ff.earlier.entries";

  /** Receives the entries, oldest first. */
  @FunctionalInterface
  public interface Reader {
    void accept(int run, Entry entry) throws IOException;
  }

  private record End(int runs, long entries) {}

  private final Keep keep;
  private final TreePath directory;

  Journal(Keep keep, TreePath directory) {
    this.keep = keep;
    this.directory = directory;
  }

  /** Reads what has been flushed so far. */
  public void read(Reader reader) throws IOException {
    readAll(reader);
  }

  /** Reads what earlier runs wrote, and starts the next run's file. */
  public JournalWriter resume(Reader reader) throws IOException {
    End end = readAll(reader);
    int run = end.runs() + 1;
    return new JournalWriter(keep.create(file(run), CreateOptions.NEW), run, end.entries());
  }

  private End readAll(Reader reader) throws IOException {
    List<org.freefactory.keep.Entry> files = JobRecord.listIfPresent(keep, directory);
    List<Integer> runs =
        files.stream()
            .filter(file -> file.size() > 0)
            .map(file -> Integer.valueOf(file.path().name().replace(".avro", "")))
            .toList();
    long entries = 0;
    for (int i = 0; i < runs.size(); i++) {
      long limit = i + 1 < runs.size() ? entriesBefore(runs.get(i + 1)) : Long.MAX_VALUE;
      entries += readRun(runs.get(i), limit - entries, reader);
    }
    return new End(files.size(), entries);
  }

  private long entriesBefore(int run) throws IOException {
    try (InputStream in = keep.open(file(run))) {
      return RecordFormat.reader(in, file(run), Entry.class).getMetaLong(EARLIER_ENTRIES);
    }
  }

  private long readRun(int run, long most, Reader reader) throws IOException {
    try (InputStream in = keep.open(file(run))) {
      DataFileStream<Entry> entries = RecordFormat.reader(in, file(run), Entry.class);
      long count = 0;
      for (; count < most && entries.hasNext(); count++) {
        reader.accept(run, entries.next());
      }
      return count;
    } catch (AvroRuntimeException e) {
      throw RecordFormat.damaged(file(run), e);
    }
  }

  private TreePath file(int run) {
    return directory.child(String.format(Locale.ROOT, "%05d.avro", run));
  }
}
