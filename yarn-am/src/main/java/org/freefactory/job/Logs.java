package org.freefactory.job;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Comparator.comparingInt;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.IntPredicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.commons.io.output.CountingOutputStream;
import org.freefactory.blocks.ContentInputStream;
import org.freefactory.job.wire.Entry;
import org.freefactory.job.wire.Outcome;
import org.freefactory.keep.CreateOptions;
import org.freefactory.keep.FileOutput;
import org.freefactory.keep.Keep;
import org.freefactory.manifest.TreePath;
import org.freefactory.text.Printable;

/**
 * The logs of a job's attempts. A short log of a quick attempt is part of its journal entry; any
 * other has a file, which grows while the attempt runs.
 */
public final class Logs {
  /** How much of a log's end goes with a failure, and how much a journal entry may hold. */
  public static final int TAIL_BYTES = 4 << 10;

  private static final Pattern FILE = Pattern.compile("(\\d{1,9})-(\\d{1,9})-(\\d{1,18})\\.log");

  /** Which attempt a log belongs to. */
  public record Name(int step, int run, long attempt) {}

  private record Log(String heading, String text, boolean inFile) {}

  private final Keep keep;
  private final TreePath directory;
  private final Journal journal;

  Logs(Keep keep, TreePath directory, Journal journal) {
    this.keep = keep;
    this.directory = directory;
    this.journal = journal;
  }

  public FileOutput create(Name name) throws IOException {
    return keep.create(file(name), CreateOptions.NEW);
  }

  /** Returns the end of an attempt's file, which is all there is if its worker died. */
  public Optional<String> tail(Name name) throws IOException {
    if (keep.find(file(name)).isEmpty()) {
      return Optional.empty();
    }
    try (ContentInputStream in = keep.open(file(name))) {
      in.seek(Math.max(0, in.size() - TAIL_BYTES));
      return Optional.of(new String(in.readAllBytes(), UTF_8));
    }
  }

  /** Writes the attempts that failed or logged something, by step, each under a heading. */
  public void print(IntPredicate steps, OutputStream out) throws IOException {
    print(steps, out, Long.MAX_VALUE);
  }

  /**
   * The same, for a reader who wants only the start.
   *
   * @param most bytes, after which it stops
   * @return whether that was all
   */
  public boolean print(IntPredicate steps, OutputStream out, long most) throws IOException {
    SortedMap<Name, Log> logs =
        new TreeMap<>(
            comparingInt(Name::step).thenComparingInt(Name::run).thenComparingLong(Name::attempt));
    for (var file : JobRecord.listIfPresent(keep, directory)) {
      Matcher name = FILE.matcher(file.path().name());
      if (name.matches() && steps.test(Integer.parseInt(name.group(1)))) {
        logs.put(parse(name), new Log(file.isOpen() ? "running" : "no result", "", true));
      }
    }
    journal.read(
        (run, entry) -> {
          Name name = new Name(entry.getStep(), run, entry.getAttempt());
          Outcome outcome = entry.getOutcome();
          boolean inFile = logs.containsKey(name);
          boolean telling = inFile || outcome.getResult() == null || !outcome.getLog().isEmpty();
          if (telling && steps.test(entry.getStep())) {
            logs.put(name, new Log(heading(entry), outcome.getLog(), inFile));
          }
        });
    return printAll(logs, new CountingOutputStream(out), most);
  }

  private boolean printAll(SortedMap<Name, Log> logs, CountingOutputStream out, long most)
      throws IOException {
    byte[] buffer = new byte[TAIL_BYTES];
    for (Map.Entry<Name, Log> named : logs.entrySet()) {
      Log log = named.getValue();
      out.write(("== step " + named.getKey().step() + ", " + log.heading() + "\n").getBytes(UTF_8));
      byte last = '\n';
      try (InputStream in =
          log.inFile()
              ? keep.open(file(named.getKey()))
              : new ByteArrayInputStream(log.text().getBytes(UTF_8))) {
        for (int count = in.read(buffer);
            count > 0 && out.getByteCount() <= most;
            count = in.read(buffer)) {
          out.write(buffer, 0, count);
          last = buffer[count - 1];
        }
      }
      if (out.getByteCount() > most) {
        return false;
      }
      if (last != '\n') {
        out.write('\n');
      }
    }
    return true;
  }

  private static String heading(Entry entry) {
    Outcome outcome = entry.getOutcome();
    return "input '%s', on %s: %s"
        .formatted(
            Printable.of(entry.getInput()),
            entry.getHost(),
            outcome.getResult() == null ? Printable.of(outcome.getReason()) : "succeeded");
  }

  private static Name parse(Matcher name) {
    return new Name(
        Integer.parseInt(name.group(1)),
        Integer.parseInt(name.group(2)),
        Long.parseLong(name.group(3)));
  }

  private TreePath file(Name name) {
    return directory.child(name.step() + "-" + name.run() + "-" + name.attempt() + ".log");
  }
}
