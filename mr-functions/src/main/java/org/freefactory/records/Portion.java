package org.freefactory.records;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.freefactory.step.InputFile;
import org.freefactory.step.Step;

/**
 * One step's share of a job's records: some whole files, or a segment of a large one.
 *
 * @param input the step's input, which also tells it where its segment lies
 */
public record Portion(String input, List<InputFile> files) {
  private static final String FROM = " from byte ";

  /**
   * Shares the files out, in order.
   *
   * @param size of a segment, or 0 for what suits each file
   */
  public static List<Portion> of(List<InputFile> files, Framing framing, long size)
      throws IOException {
    List<Portion> portions = new ArrayList<>();
    for (List<InputFile> batch : Batches.of(files)) {
      int start = 0;
      for (int i = 0; i < batch.size(); i++) {
        InputFile file = batch.get(i);
        long segment = size > 0 ? size : Cutter.sizeFor(file.size());
        if (file.size() > segment) {
          addWhole(batch.subList(start, i), portions);
          addSegments(Cutter.cut(List.of(file), any -> framing, segment), portions);
          start = i + 1;
        }
      }
      addWhole(batch.subList(start, batch.size()), portions);
    }
    return portions;
  }

  private static void addWhole(List<InputFile> files, List<Portion> portions) {
    if (!files.isEmpty()) {
      portions.add(new Portion(files.get(0).path(), files));
    }
  }

  private static void addSegments(List<List<InputFile>> segments, List<Portion> portions) {
    long offset = 0;
    for (List<InputFile> segment : segments) {
      InputFile part = segment.get(0);
      portions.add(ofSegment(part, offset));
      offset += part.size();
    }
  }

  /** The portion for a segment that begins at this offset of its file. */
  public static Portion ofSegment(InputFile segment, long offset) {
    return new Portion(segment.path() + (offset == 0 ? "" : FROM + offset), List.of(segment));
  }

  /** The portion that a step was queued with. */
  public static Portion given(Step step) {
    return new Portion(step.input(), step.files());
  }

  public long size() {
    return files.stream().mapToLong(InputFile::size).sum();
  }

  /** Where in their files the bytes begin. */
  public long offset() {
    String prefix = files.get(0).path() + FROM;
    return input.startsWith(prefix) ? Long.parseLong(input.substring(prefix.length())) : 0;
  }
}
