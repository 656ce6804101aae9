package org.freefactory.segments;

import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.LongStream;
import org.freefactory.compression.Compression;
import org.freefactory.compression.Samples;
import org.freefactory.records.Cutter;
import org.freefactory.step.InputFile;
import org.freefactory.step.PermanentFailureException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

class SegmentsTest {
  private enum Kind {
    LINES,
    FASTQ,
    FASTA,
    FIXED,
    INDEXED
  }

  private static final int FIXED_BYTES = 13;

  /** The expected cuts are worked out from the records that the file was made of. */
  @ParameterizedTest
  @EnumSource(Kind.class)
  void eachSegmentEndsWithTheRecordThatFillsIt(Kind kind) throws IOException {
    for (int seed = 0; seed < 300; seed++) {
      Random random = new Random(seed);
      List<String> records = records(kind, 1 + random.nextInt(30), random);
      int size = 1 + random.nextInt(150);
      List<String> expected = new ArrayList<>();
      String segment = "";
      for (String record : records) {
        segment += record;
        if (segment.length() >= size) {
          expected.add(segment);
          segment = "";
        }
      }
      if (!segment.isEmpty()) {
        expected.add(segment);
      }

      Segments segments = segments(kind, Map.of("f", records)).sized(size);
      assertThat(texts(segments.cut(file("f", records)))).as("seed %s", seed).isEqualTo(expected);
    }
  }

  @ParameterizedTest
  @EnumSource(Kind.class)
  void matesAreCutAfterTheSameRecords(Kind kind) throws IOException {
    for (int seed = 0; seed < 100; seed++) {
      Random random = new Random(seed);
      List<String> one = records(kind, 40, random);
      List<String> other = records(kind, 40, random);
      List<List<InputFile>> pairs =
          segments(kind, Map.of("1", one, "2", other))
              .sized(1 + random.nextInt(100))
              .cutTogether(List.of(file("1", one), file("2", other)));

      assertThat(pairs).hasSizeGreaterThan(2);
      int from = 0;
      for (List<InputFile> pair : pairs) {
        int to = from + 1;
        while (String.join("", one.subList(from, to)).length() < pair.get(0).size()) {
          to++;
        }
        assertThat(texts(pair))
            .containsExactly(
                String.join("", one.subList(from, to)), String.join("", other.subList(from, to)));
        from = to;
      }
      assertThat(from).isEqualTo(40);
    }
  }

  @Test
  void recordWithoutAMateIsNamed() {
    List<InputFile> files = List.of(MemoryFile.of("a", "1\n2\n"), MemoryFile.of("b", "1\n2\n3\n"));
    assertThatThrownBy(() -> Segments.ofLines().cutTogether(files))
        .isInstanceOf(PermanentFailureException.class)
        .hasMessage("b, at byte 4: the record has no mate: a has ended");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          FASTQ | @a/A/+/I/b/A/+/I/      | 9: a FASTQ record should begin here, with @
          FASTQ | @a/A/+/I/@b/AC/+/I     | 9: the file ends inside the FASTQ record
          FASTQ | @a/AC/+/I/@b/A/+/I/    | 0: the FASTQ record has 2 bases, but not as many qualities
          FASTQ | @a/A/+/I/@b/AC         | 9: the FASTQ record has no + line
          FASTQ | @a/A/@b/A/+/III/       | 0: the FASTQ record has no + line
          FASTA | /ACGT/>a/A             | 1: a FASTA record should begin here, with >
          FIXED | 1234567890123123       | 13: the last record has 3 of its 13 bytes
          """)
  void malformedRecordIsNamedByFileAndOffset(Kind kind, String lines, String message) {
    InputFile file = MemoryFile.of("d/f", lines.replace('/', '\n'));
    assertThatThrownBy(() -> segments(kind, Map.of()).cut(file))
        .isInstanceOf(PermanentFailureException.class)
        .hasMessage("d/f, at byte " + message);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          0/x    | Line 2 of f.idx does not begin with an offset
          0/4/4  | Line 3 of f.idx has the offset 4, which does not come after 4
          0/6/7  | Line 3 of f.idx has the offset 7, and f ends at 6
          """)
  void badIndexIsRefusedByLine(String lines, String message) {
    Segments segments =
        Segments.ofIndexed(List.of(MemoryFile.of("f.idx", lines.replace('/', '\n'))));
    assertThatThrownBy(() -> segments.cut(MemoryFile.of("f", "abcdef"))).hasMessage(message);
  }

  @Test
  void indexMayBeSavedOnWindowsAndLeaveOutAHeader() throws IOException {
    InputFile index =
        new MemoryFile("f.idx", "\ufeff2\tfirst\r\n\r\n4,second\r\n".getBytes(UTF_16LE));
    Segments segments = Segments.ofIndexed(List.of(index)).sized(1);
    assertThat(texts(segments.cut(MemoryFile.of("f", "--abcd")))).containsExactly("--ab", "cd");
    assertThatThrownBy(() -> segments.cut(MemoryFile.of("g", "a")))
        .hasMessage("There is no index g.idx");
  }

  @Test
  void markAndEmptyLinesStayWithTheirNeighbours() throws IOException {
    String first = "\ufeff\n@a\nA\n+\n@\n\r\n";
    String second = "@b\nC\n+\n+\n\n\n";
    assertThat(texts(Segments.ofFastq().sized(1).cut(MemoryFile.of("f", first + second))))
        .containsExactly(first, second);
  }

  @Test
  void emptyCompressedAndWideFilesAreOneSegment() throws IOException {
    byte[] text = "a\nb\nc\n".getBytes(UTF_8);
    for (byte[] bytes :
        List.of(
            new byte[0],
            Samples.compress(Compression.GZIP, text),
            "\ufeffa\nb\nc\n".getBytes(UTF_16LE))) {
      assertThat(Segments.ofFastq().sized(1).cut(new MemoryFile("f", bytes)))
          .extracting(InputFile::size)
          .containsExactly((long) bytes.length);
    }
  }

  @Test
  void sizeGoesFromEightToAHundredAndTwentyEightMegabytes() {
    assertThat(LongStream.of(0, 1L << 29, 1L << 31, 1L << 33, 1L << 50).map(Cutter::sizeFor))
        .containsExactly(8L << 20, 8L << 20, 32L << 20, 128L << 20, 128L << 20);
  }

  private static Segments segments(Kind kind, Map<String, List<String>> files) {
    return switch (kind) {
      case LINES -> Segments.ofLines();
      case FASTQ -> Segments.ofFastq();
      case FASTA -> Segments.ofFasta();
      case FIXED -> Segments.ofFixedSize(FIXED_BYTES);
      case INDEXED ->
          Segments.ofIndexed(
              files.keySet().stream().map(path -> index(path, files.get(path))).toList());
    };
  }

  private static InputFile index(String path, List<String> records) {
    StringBuilder index = new StringBuilder();
    int offset = 0;
    for (String record : records) {
      index.append(offset).append('\n');
      offset += record.length();
    }
    return MemoryFile.of(path + ".idx", index.toString());
  }

  /** With either line end, wrapped or not, and perhaps without the last line end. */
  private static List<String> records(Kind kind, int count, Random random) {
    String end = random.nextBoolean() ? "\n" : "\r\n";
    String wrap = random.nextBoolean() ? "$0" : "$0" + end;
    List<String> records = new ArrayList<>();
    for (int i = 0; i < count; i++) {
      int length = random.nextInt(8) == 0 ? 200 : random.nextInt(12);
      String bases = letters("ACGT", length, random).replaceAll(".{5}(?=.)", wrap);
      String qualities = letters("@+I>", length, random).replaceAll(".{5}(?=.)", wrap);
      records.add(
          switch (kind) {
            case LINES -> "l" + letters("ab\r", length, random) + "." + end;
            case FASTQ -> String.join(end, "@r" + i, bases, "+", qualities, "");
            case FASTA -> String.join(end, ">s>" + i, bases, "");
            case FIXED -> letters("a\n", FIXED_BYTES, random);
            case INDEXED -> letters("a\n", 1 + length, random);
          });
    }
    if (kind.compareTo(Kind.FASTA) <= 0 && random.nextBoolean()) {
      records.add(records.remove(count - 1).replaceFirst("\r?\n\\z", ""));
    }
    return records;
  }

  private static String letters(String alphabet, int length, Random random) {
    return random
        .ints(length, 0, alphabet.length())
        .mapToObj(i -> alphabet.substring(i, i + 1))
        .collect(joining());
  }

  private static InputFile file(String path, List<String> records) {
    return MemoryFile.of(path, String.join("", records));
  }

  private static List<String> texts(List<InputFile> files) {
    return files.stream().map(file -> new String(((MemoryFile) file).bytes(), UTF_8)).toList();
  }
}
