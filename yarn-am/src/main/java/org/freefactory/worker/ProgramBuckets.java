package org.freefactory.worker;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.freefactory.command.Command;
import org.freefactory.command.StepLines;
import org.freefactory.step.Bucket;
import org.freefactory.step.PermanentFailureException;
import org.freefactory.step.Step;
import org.freefactory.text.Printable;
import org.jspecify.annotations.Nullable;

/** Buckets as a program has them: local files, and words such as {@code 1/7} and {@code 1/0-9}. */
final class ProgramBuckets {
  private static final Pattern RANGE = Pattern.compile("(\\d{1,9})/(\\d{1,9})(?:-(\\d{1,9}))?");
  private static final Pattern NUMBER = Pattern.compile("0|[1-9]\\d{0,8}");

  private ProgramBuckets() {}

  /** Copies each of the step's buckets to {@code LEVEL/NUMBER} in a directory. */
  static void fetch(Step step, Path directory) throws IOException {
    for (Bucket bucket : new LinkedHashSet<>(step.buckets())) {
      Path level = Files.createDirectories(directory.resolve(Integer.toString(bucket.level())));
      try (InputStream in = step.read(bucket)) {
        Files.copy(in, level.resolve(Integer.toString(bucket.number())));
      }
    }
  }

  /** Writes each file that the program has left to the bucket that it is named for. */
  static void keep(Step step, Command command) throws IOException, InterruptedException {
    for (Map.Entry<String, @Nullable Path> file :
        command.files("buckets-out", "MR_BUCKETS_OUT").entrySet()) {
      String name = file.getKey();
      Path source = file.getValue();
      if (!NUMBER.matcher(name).matches() || source == null) {
        throw new PermanentFailureException(
            "$MR_BUCKETS_OUT/%s is not a file named for a bucket's number, such as 0 or 17"
                .formatted(Printable.of(name)));
      }
      try (InputStream in = command.open(source)) {
        in.transferTo(step.write(Integer.parseInt(name)));
      }
    }
  }

  /** Reads a list with commas, from the latest of these lines. */
  static List<Bucket> parse(String list, StepLines lines) throws PermanentFailureException {
    List<Bucket> buckets = new ArrayList<>();
    for (String word : list.split(",", -1)) {
      Matcher range = RANGE.matcher(word);
      if (!range.matches()) {
        throw lines.refuse(
            "has '%s' for a bucket, not LEVEL/NUMBER or LEVEL/FIRST-LAST"
                .formatted(Printable.of(word)));
      }
      int first = Integer.parseInt(range.group(2));
      int last = range.group(3) == null ? first : Integer.parseInt(range.group(3));
      if (last < first || last >= Bucket.MAX_COUNT) {
        throw lines.refuse(
            "has the buckets %s, but their numbers go up from 0 to %s"
                .formatted(word, Bucket.MAX_COUNT - 1));
      }
      if (buckets.size() + last - first >= Bucket.MAX_COUNT) {
        throw lines.refuse("gives a step more than " + Bucket.MAX_COUNT + " buckets");
      }
      for (int number = first; number <= last; number++) {
        buckets.add(new Bucket(Integer.parseInt(range.group(1)), number));
      }
    }
    return buckets;
  }
}
