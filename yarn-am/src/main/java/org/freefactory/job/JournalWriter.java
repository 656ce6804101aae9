package org.freefactory.job;

import java.io.ByteArrayOutputStream;
import java.io.Closeable;
import java.io.IOException;
import org.apache.avro.file.DataFileWriter;
import org.freefactory.job.wire.Entry;
import org.freefactory.keep.FileOutput;

/**
 * Writes one run's part of a journal. Appending only fills a buffer, and does not wait for a flush
 * that another thread is making, unless the buffer has grown large.
 */
public final class JournalWriter implements Closeable {
  private static final int MOST_BUFFERED = 8 << 20;

  private final FileOutput file;
  private final int run;
  private final ByteArrayOutputStream buffer = new ByteArrayOutputStream();
  private final DataFileWriter<Entry> entries = RecordFormat.writer(Entry.class);
  private final Object flushing = new Object();

  JournalWriter(FileOutput file, int run, long earlierEntries) throws IOException {
    this.file = file;
    this.run = run;
    entries.setMeta(Journal.EARLIER_ENTRIES, earlierEntries).create(Entry.getClassSchema(), buffer);
  }

  /** Counts the job's ApplicationMasters, from 1. */
  public int run() {
    return run;
  }

  public void append(Entry entry) throws IOException {
    synchronized (entries) {
      entries.append(entry);
    }
    if (buffer.size() > MOST_BUFFERED) {
      flush();
    }
  }

  /** Makes all entries so far durable. */
  public void flush() throws IOException {
    synchronized (flushing) {
      file.write(drain());
      file.hflush();
    }
  }

  private byte[] drain() throws IOException {
    synchronized (entries) {
      entries.flush();
      byte[] bytes = buffer.toByteArray();
      buffer.reset();
      return bytes;
    }
  }

  /** Makes all entries durable. Closing again does nothing. */
  @Override
  public void close() throws IOException {
    synchronized (flushing) {
      byte[] rest = drain();
      if (rest.length > 0) {
        file.write(rest);
      }
      file.close();
    }
  }
}
