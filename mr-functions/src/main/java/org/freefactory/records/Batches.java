package org.freefactory.records;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.ArrayList;
import java.util.List;
import java.util.zip.CRC32C;
import org.freefactory.step.InputFile;

/**
 * Deals files out to steps, in order: one each until there are thousands, and then in runs.
 *
 * <p>A run ends where a file's path says so, not after a count. So adding or removing a file
 * changes one run, and the steps of the others are reused.
 */
public final class Batches {
  private static final int ENOUGH_STEPS = 2048;
  private static final long FULL_BYTES = 64 << 20;

  private Batches() {}

  public static List<List<InputFile>> of(List<InputFile> files) {
    int meanLength = Math.max(1, Integer.highestOneBit(files.size() / ENOUGH_STEPS));
    List<List<InputFile>> batches = new ArrayList<>();
    int start = 0;
    long bytes = 0;
    for (int end = 1; end <= files.size(); end++) {
      InputFile last = files.get(end - 1);
      bytes += last.size();
      if (end == files.size() || bytes >= FULL_BYTES || hash(last.path()) % meanLength == 0) {
        batches.add(files.subList(start, end));
        start = end;
        bytes = 0;
      }
    }
    return batches;
  }

  private static long hash(String path) {
    CRC32C hash = new CRC32C();
    hash.update(path.getBytes(UTF_8));
    return hash.getValue();
  }
}
