package org.freefactory.faults;

import java.io.EOFException;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SplittableRandom;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FSDataInputStream;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.util.functional.RemoteIterators;

/** Reads the writers' files, whole and by ranges, while they change and once more at the end. */
final class FileReader extends Client {
  private final FileSystem files;
  private final Map<Long, Expected> expected;

  FileReader(
      Configuration configuration,
      Map<Long, Expected> expected,
      SplittableRandom random,
      Findings findings)
      throws IOException {
    super(Temper.PATIENT, random, findings);
    files = FileSystem.newInstance(URI.create("keep:///"), configuration);
    this.expected = expected;
  }

  @Override
  void operate() throws IOException {
    List<Long> numbers = new ArrayList<>(expected.keySet());
    Long number = numbers.isEmpty() ? null : numbers.get(random.nextInt(numbers.size()));
    Expected file = number == null ? null : expected.get(number);
    if (file == null || file.mayBeAbsent() || file.paths().size() > 1) {
      return;
    }
    try (FSDataInputStream in = files.open(file.path())) {
      if (random.nextInt(3) == 0) {
        int from = random.nextInt(file.least());
        byte[] range = new byte[1 + random.nextInt(file.least() - from)];
        in.readFully(from, range);
        file.checkBytes(from, range, findings);
      } else {
        byte[] all = in.readAllBytes();
        file.checkBytes(0, all, findings);
        if (file.equals(expected.get(number))) {
          file.checkLength(all.length, findings);
        }
      }
      findings.count("reads");
    } catch (FileNotFoundException | EOFException e) {
      if (file.equals(expected.get(number))) {
        findings.breach(Findings.Breach.LOST_WRITE, e + ", for " + file);
      }
    }
  }

  /** With all writers at rest: each file is at one of its paths, whole, and nothing else is. */
  void audit(Path root) throws IOException {
    Set<Path> found = new HashSet<>();
    for (FileStatus status : RemoteIterators.toList(files.listFiles(root, true))) {
      found.add(Path.getPathWithoutSchemeAndAuthority(status.getPath()));
    }
    for (Expected file : expected.values()) {
      List<Path> present = file.paths().stream().filter(found::contains).toList();
      if (present.isEmpty() && !file.mayBeAbsent()) {
        findings.breach(Findings.Breach.LOST_WRITE, "nowhere: " + file);
      } else if (!present.isEmpty()) {
        found.remove(present.get(0));
        readBack(present.get(0), file);
      }
    }
    if (!found.isEmpty()) {
      findings.breach(Findings.Breach.EDIT_NOT_EXACTLY_ONCE, "these should be gone: " + found);
    }
  }

  private void readBack(Path path, Expected file) {
    try (InputStream in = files.open(path)) {
      byte[] all = in.readAllBytes();
      file.checkBytes(0, all, findings);
      file.checkLength(all.length, findings);
      findings.count("files read back at the end");
    } catch (IOException e) {
      findings.breach(Findings.Breach.LOST_WRITE, e + ", for " + file);
    }
  }

  @Override
  public void close() throws IOException {
    files.close();
  }
}
