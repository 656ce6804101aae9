package org.freefactory.functions;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toList;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.entry;

import java.io.ByteArrayOutputStream;
import java.nio.charset.Charset;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Random;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.freefactory.compression.Compression;
import org.freefactory.compression.Samples;
import org.freefactory.job.wire.Status;
import org.freefactory.manifest.Key;
import org.freefactory.records.Cursor;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Covers sort, index, grep, and exec on segments and pairs. */
class RecordJobsTest extends WithFunctions {
  private static final String FASTQ = "@a\nAC\n+\n@I\n@b\nG\n+\n@\n@c\nT\n+\nI";

  @Test
  void sortJoinsPlainCompressedAndUnendedFiles() throws Exception {
    Random random = new Random(1);
    List<String> lines = random.ints(30_000, 0, 20_000).mapToObj(n -> "é" + n + "\r").toList();
    byte[] packed = String.join("\n", lines.subList(0, 9_000)).getBytes(UTF_8);
    Map<String, Object> files =
        Map.of(
            "a.gz",
            Samples.compress(Compression.GZIP, packed),
            "b",
            String.join("\n", lines.subList(9_000, 29_999)),
            "c/d",
            lines.get(29_999) + "\n",
            "empty",
            "");

    Status sorted = run(new Sort(), files, "segment_bytes", "32k");

    assertThat(jobs.output(sorted))
        .containsExactly(
            entry("sorted.txt", lines.stream().sorted().collect(joining("\n", "", "\n"))));
    assertThat(content(sorted, "sorted.txt").segments()).hasSizeGreaterThan(4);
  }

  /** The key shows where the ranges end, so it depends on every sample and every turn. */
  @Test
  void sortHasOneKeyThoughItsStepsTakeSeveralSegments() throws Exception {
    Random random = new Random(5);
    String text =
        Stream.generate(() -> random.nextInt(3) == 0 ? "5 the same" : "" + random.nextInt(1 << 30))
            .limit(100_000)
            .collect(joining("\n"));

    Status sorted = run(new Sort(), Map.of("a", text, "b", "1\n2"), "segment_bytes", "20k");

    assertThat(sorted.getOutput()).isEqualTo("91f29ddfafa25d8e2d620c69a180beba+1923");
  }

  @Test
  void sortOfNothingIsAnEmptyFile() throws Exception {
    assertThat(jobs.output(run(new Sort(), Map.of()))).containsExactly(entry("sorted.txt", ""));
  }

  /** Each range's output is a block of its own, so the file's segments show the balance. */
  @ParameterizedTest
  @ValueSource(ints = {1, 300})
  void sortStaysBalancedWhenOneLineIsMostOfTheData(int repeats) throws Exception {
    Random random = new Random(2);
    String common = "5 the same".repeat(repeats);
    List<String> lines =
        Stream.generate(() -> random.nextInt(10) > 0 ? common : "" + random.nextInt(1 << 30))
            .limit(400_000 / repeats)
            .toList();

    Status sorted = run(new Sort(), Map.of("f", String.join("\n", lines)), "segment_bytes", "256k");

    assertThat(jobs.output(sorted).get("sorted.txt").lines())
        .isEqualTo(lines.stream().sorted().toList());
    assertThat(content(sorted, "sorted.txt").segments())
        .hasSizeGreaterThan(10)
        .allSatisfy(range -> assertThat(range.length()).isLessThan(512 << 10));
  }

  @Test
  void rowsAreSortedByAllOfTheirBytes() throws Exception {
    Random random = new Random(3);
    List<byte[]> rows = Stream.generate(() -> new byte[100]).limit(5_000).collect(toList());
    rows.forEach(random::nextBytes);
    rows.subList(100, 4_000).forEach(row -> Arrays.fill(row, 0, 10, (byte) '\n'));
    System.arraycopy(HexFormat.of().parseHex("1f8b08"), 0, rows.get(0), 0, 3);
    Map<String, Object> files =
        Map.of(
            "p0",
            join(rows.subList(0, 50)),
            "p1",
            join(rows.subList(50, 5_000)),
            "_partition.lst",
            "x");

    Status sorted = run(new Sort(), files, "records", "terasort", "segment_bytes", 50_050);

    rows.sort(Arrays::compareUnsigned);
    assertThat(bytes(sorted, "sorted.dat")).isEqualTo(join(rows));
    assertThat(refusal(run(new Sort(), Map.of("f", new byte[250]), "records", "terasort")))
        .isEqualTo("f, at byte 200: the last record has 50 of its 100 bytes");
  }

  private static byte[] join(List<byte[]> rows) {
    ByteArrayOutputStream all = new ByteArrayOutputStream();
    rows.forEach(all::writeBytes);
    return all.toByteArray();
  }

  @Test
  void overlongLineInALaterSegmentIsNamedByItsOffsetInTheFile() throws Exception {
    String text = "short\n".repeat(1000) + "x".repeat(Cursor.LONGEST_LINE + 1);
    assertThat(refusal(run(new Grep(), Map.of("f", text), "pattern", "x", "segment_bytes", "4k")))
        .isEqualTo("f, at byte 6000: the line is longer than 16 MiB");
  }

  @Test
  void indexListsEachWordOnceWithItsFiles() throws Exception {
    Random random = new Random(4);
    Map<String, String> files = new TreeMap<>();
    SortedMap<String, SortedSet<String>> expected = new TreeMap<>();
    for (int file = 0; file < 12; file++) {
      String path = "d/f" + file;
      StringBuilder text = new StringBuilder();
      for (int i = 0; i < file * 500; i++) {
        String word = Integer.toString((int) Math.pow(50_000, random.nextDouble()), 36);
        expected.computeIfAbsent(word, any -> new TreeSet<>()).add(path);
        text.append(i % 3 == 0 ? word.toUpperCase(Locale.ROOT) : word)
            .append(i % 7 == 0 ? ".\n" : ", ");
      }
      files.put(path, text.toString());
    }

    assertThat(jobs.output(run(new Index(), files, "segment_bytes", "8k")).get("index.txt").lines())
        .isEqualTo(
            expected.keySet().stream()
                .map(word -> word + "\t" + String.join("\t", expected.get(word)))
                .toList());
  }

  @Test
  void textGivesTheSameResultsHoweverItWasSaved() throws Exception {
    String text = "Café one\ntwo\n\ncafé three";
    String windows = text.replace("\n", "\r\n");
    for (byte[] saved :
        List.of(
            text.getBytes(UTF_8),
            ("\ufeff" + windows).getBytes(UTF_8),
            ("\ufeff" + windows).getBytes(UTF_16LE),
            ("\ufeff" + text).getBytes(Charset.forName("UTF-32BE")),
            text.replace('\n', '\r').getBytes(ISO_8859_1),
            Samples.compress(Compression.XZ, text.getBytes(UTF_8)))) {
      Key input = jobs.store(Map.of("a\tb", saved));
      assertThat(
              jobs.output(
                  run(
                      new Grep(),
                      input,
                      "pattern",
                      "^CAFÉ.*e$",
                      "ignore_case",
                      true,
                      "segment_bytes",
                      4)))
          .containsExactly(entry("matches.txt", "a\\tb:Café one\na\\tb:café three\n"));
      assertThat(jobs.output(run(new Index(), input)))
          .containsExactly(
              entry("index.txt", "café\ta\\tb\none\ta\\tb\nthree\ta\\tb\ntwo\ta\\tb\n"));
    }
  }

  @Test
  void accentThatWasSavedApartStillMatches() throws Exception {
    assertThat(
            jobs.output(run(new Grep(), Map.of("f", "cafe\u0301\ncafe"), "pattern", "caf\u00e9")))
        .containsValue("f:cafe\u0301\n");
  }

  @Test
  void knobsThatDoNotGoTogetherAreRefusedByTheFunctionToo() throws Exception {
    assertThat(refusal(run(new Exec(), Map.of("f", ""), "script", "cat", "records", "idx")))
        .isEqualTo("--records needs --each segment");
  }

  @Test
  void badPatternsFailAtOnce() throws Exception {
    Map<String, String> files = Map.of("f", "x\n" + "ab".repeat(1_500_000));
    assertThat(refusal(run(new Grep(), files, "pattern", "(a")))
        .isEqualTo("The pattern (a is malformed: Unclosed group");
    assertThat(refusal(run(new Grep(), files, "pattern", "^(?>(a|bc?)*)$")))
        .startsWith("f, at byte 2: the line is too long for a repeated group");
  }

  @Test
  void numberKnobTakesSizesAndRefusesTheRest() {
    assertThat(
            Stream.of("0", "007", "8m", "1GiB", "64 MB", "1.5k").map(Knobs.SEGMENT_BYTES::settle))
        .containsExactly("0", "7", "8388608", "1073741824", "67108864", "1536");
    assertThat(Knobs.flag("flag", "").settle("True")).isEqualTo("true");
    for (String wrong : List.of("", "-1", "1.5", "8x", "1025g", "999999999999999999g")) {
      assertThatThrownBy(() -> Knobs.SEGMENT_BYTES.settle(wrong))
          .hasMessage(
              "The knob segment_bytes is a whole number from 0 to 1099511627776 (k, m or g may follow), not '%s'",
              wrong);
    }
  }

  @Test
  void commandGetsWholeReads() throws Exception {
    assertThat(jobs.output(eachSegment(Map.of("r.fq", FASTQ), "grep -c ''", "records", "fastq")))
        .containsExactly(entry("r.fq", "4\n4\n4\n"));
    assertThat(refusal(eachSegment(Map.of("r.fq", FASTQ + "I"), "cat", "records", "fastq")))
        .startsWith("r.fq, at byte 20: the FASTQ record");
  }

  @Test
  void indexIsFoundBesideItsFileAndGetsNoStep() throws Exception {
    Map<String, String> files = Map.of("d/f", "abcdef", "d/f.idx", "0\n1\n4\n");
    assertThat(jobs.output(eachSegment(files, "cat; echo", "records", "idx")))
        .containsExactly(entry("d/f", "a\nbcd\nef\n"));
  }

  @Test
  void commandGetsMatchingSegmentsOfAPair() throws Exception {
    String mates = FASTQ.replace("@a", "@a/a-much-longer-name");
    Map<String, String> files = Map.of("x/s.R.fq", FASTQ, "x/s.L.fq", mates, "notes", "");
    String script = "echo $MR_INPUT $(head -qn1 - $MR_FILE_1 $MR_FILE_2)";
    assertThat(
            jobs.output(eachSegment(files, script, "records", "fastq", "pair", "*.R.fq\0*.L.fq")))
        .containsExactly(
            entry(
                "x/s.R.fq",
                "x/s.R.fq @a @a @a/a-much-longer-name\nx/s.R.fq @b @b @b\nx/s.R.fq @c @c @c\n"));
  }

  @Test
  void filesOfTwoDirectoriesArePairedByPath() throws Exception {
    Map<String, String> files = Map.of("a(/d/1", "1", "b/d/1", "2", "a(/2", "3", "b/2", "4");
    assertThat(
            jobs.output(run(new Exec(), files, "command", "cat\0{2}\0{1}", "pair", "a(/**\0b/**")))
        .isEqualTo(Map.of("a(/d/1", "21", "a(/2", "43"));
    assertThat(refusal(run(new Exec(), files, "script", "cat", "pair", "*1\0*2")))
        .isEqualTo("a(/2 has no mate that matches *1");
    assertThat(refusal(run(new Exec(), files, "script", "cat", "pair", "*\0*2")))
        .isEqualTo("a(/2 matches more than one pattern of --pair");
  }

  private static Status eachSegment(Map<String, String> files, String script, Object... knobs)
      throws Exception {
    Stream<Object> fixed = Stream.of("each", "segment", "segment_bytes", 1, "script", script);
    return run(new Exec(), files, Stream.concat(fixed, Stream.of(knobs)).toArray());
  }
}
