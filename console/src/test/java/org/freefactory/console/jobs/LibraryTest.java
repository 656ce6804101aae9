package org.freefactory.console.jobs;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.freefactory.images.SimulatedStack.WIDTH;

import java.io.BufferedInputStream;
import java.io.BufferedOutputStream;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.freefactory.images.SimulatedStack;
import org.freefactory.keep.Keep;
import org.freefactory.keep.KeepPaths;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Key;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** Runs the functions that ship on YARN, and holds them to other people's tools. */
@Tag("slow")
class LibraryTest extends WithFactory {
  private static final String SEQKIT = "/usr/share/doc/seqkit-examples/tests";

  @Test
  void sortGrepAndIndexEqualTheShellsTools() throws Exception {
    Path folder = factory.folder(Map.of());
    Outside.bash(
        folder,
        "cp '%1$s'/docs/*.md '%1$s'/LICENSE .; printf 'no\\0line\\xff end' >odd; sed 's/$/\\r/' LICENSE >dos"
            .formatted(Outside.PROJECT));
    assertThat(print("run", "sort", folder, "-k", "segment_bytes=20k"))
        .isEqualTo(Outside.bash(folder, "LC_ALL=C sort *"));

    assertThat(print("run", "grep", folder, "-k", "pattern=[Kk]eys? (is|of)", "-k", "glob=*.md"))
        .contains("formats.md:")
        .isEqualTo(Outside.bash(folder, "LC_ALL=C; grep -E '[Kk]eys? (is|of)' *.md"));

    Path ascii = factory.folder(Map.of());
    String byHand =
        """
        export LC_ALL=C
        for file in *.md; do tr -cd '\\0-\\177' <$file >'%1$s'/$file; done
        cd '%1$s'
        grep -oE '[[:alnum:]]+' * | awk -F: '{print tolower($2) "\\t" $1}' | sort -u |
          awk '$1 "" != word {printf "%%s%%s", (NR > 1 ? "\\n" : ""), word = $1 ""} {printf "\\t%%s", $2} END {print ""}'
        """;
    String index = Outside.bash(folder, byHand.formatted(ascii));
    assertThat(print("run", "index", ascii, "-k", "segment_bytes=20k")).isEqualTo(index);
  }

  @Test
  void exampleReadsComeBackWholeFromManySegments() throws Exception {
    Outside.installed(SEQKIT + "/reads_1.fq.gz", "seqkit-examples");
    Path reads = factory.folder(Map.of());
    Outside.bash(
        reads,
        "for file in %s/{*.fq,hairpin.fa,mature.fa}.gz; do zcat $file >$(basename $file .gz); done"
            .formatted(SEQKIT));

    // The script gives back only a segment that begins with a record and, for FASTQ, ends with one.
    Map<String, String> checks =
        Map.of(
            "fq",
                "awk 'NR % 4 == 1 && !/^@/ || NR % 4 == 3 && !/^\\+/ {exit 1} END {if (NR % 4) exit 1}'",
            "fa", "awk 'NR == 1 && !/^>/ {exit 1}'");
    for (String kind : List.of("fq", "fa")) {
      String joined =
          result(
              "exec",
              reads,
              "--glob=*." + kind,
              "--each=segment",
              "--segment-size=100k",
              "--local",
              "--records=fast" + kind.substring(1),
              "--sh",
              checks.get(kind) + " $MR_FILE && cat");
      assertThat(factory.latestJob().get("steps").asInt()).isGreaterThan(50);
      Path back = directory.resolve("back-" + kind);
      result("get", joined, back);
      Outside.bash(reads, "for file in *.%s; do cmp $file '%s'/$file; done".formatted(kind, back));
    }

    String names =
        "cmp <(awk 'NR % 4 == 1 {print $1}' $MR_FILE_1) <(awk 'NR % 4 == 1 {print $1}' $MR_FILE_2); wc -l";
    assertThat(
            print(
                    "exec",
                    reads,
                    "--each=segment",
                    "--segment-size=64k",
                    "--records=fastq",
                    "--pair=*_1.fq",
                    "--pair=*_2.fq",
                    "--sh",
                    "set -e; " + names)
                .lines()
                .map(Integer::valueOf))
        .hasSizeGreaterThan(10)
        .satisfies(
            counts -> assertThat(counts.stream().mapToInt(count -> count).sum()).isEqualTo(10_000));
  }

  @Test
  void pivotThenAlignCallIsAChainFromKeyToKey() throws Exception {
    List<SimulatedStack> tiles =
        List.of(new SimulatedStack(11, 400, 12, 200), new SimulatedStack(12, 300, 12, 200));
    Path run = factory.folder(Map.of());
    for (int tile = 0; tile < tiles.size(); tile++) {
      for (Map.Entry<String, byte[]> frame : tiles.get(tile).raw().entrySet()) {
        Path cycle = Files.createDirectories(run.resolve(frame.getKey()));
        Files.write(cycle.resolve("tile" + tile + ".raw"), frame.getValue());
      }
    }

    String tiffs = result("run", "convert", run, "-k", "width=" + WIDTH);
    String stacks = result("run", "pivot", tiffs, "-k", "repack=true");
    String reads = result("run", "aligncall", stacks);

    for (int tile = 0; tile < tiles.size(); tile++) {
      String fastq = result("cat", reads + "/tile" + tile + ".fastq");
      assertThat(SimulatedStack.shareRight(tiles.get(tile).judge(fastq)))
          .isGreaterThanOrEqualTo(0.99);
    }
  }

  @Test
  void convertAgreesWithOpenJpegAndLibtiff() throws Exception {
    Outside.installed("/usr/bin/opj_compress", "libopenjp2-tools");
    Outside.installed("/usr/bin/tiffcp", "libtiff-tools");
    Path work = factory.folder(Map.of());
    byte[] pixels = new byte[2 * 120 * 90];
    new Random(1).nextBytes(pixels);
    Files.write(work.resolve("pixels.rawl"), pixels);
    Outside.bash(
        work,
        """
        mkdir theirs
        for file in a.jp2 b.j2k; do opj_compress -i pixels.rawl -F 120,90,1,16,u -o theirs/$file; done
        opj_decompress -i theirs/a.jp2 -o theirs/c.png
        opj_decompress -i theirs/a.jp2 -o theirs/d.tif
        tiffcp -B -c lzw:2 theirs/d.tif theirs/e.tif
        tiffcp -8 -t -w 32 -l 32 -c zip:2 theirs/d.tif theirs/f.tif
        """);

    for (String format : List.of("raw", "jp2", "tiff", "png")) {
      result(
          "get",
          result("run", "convert", work.resolve("theirs"), "-k", "to=" + format),
          work.resolve(format));
    }

    Outside.bash(
        work,
        """
        # Tiles stay tiles, which OpenJPEG cannot read.
        tiffinfo tiff/f.tif | grep 'Tile Width: 32'
        tiffcp -s tiff/f.tif strips.tif
        mv strips.tif tiff/f.tif
        for name in a b c d e f; do
          cmp raw/$name.raw pixels.rawl
          opj_compress -i tiff/$name.tif -o tiff.jp2
          opj_compress -i png/$name.png -o png.jp2
          for file in jp2/$name.jp2 tiff.jp2 png.jp2; do
            opj_decompress -i $file -o back.rawl
            cmp back.rawl pixels.rawl
          done
        done
        """);
  }

  /** One range is more than the worker's whole container, so it has to spill. */
  @Test
  @Timeout(value = 15, unit = TimeUnit.MINUTES)
  void tenTimesTheWorkersMemorySorts() throws Exception {
    int rows = 2_700_000;
    Path folder = factory.folder(Map.of());
    try (OutputStream out =
        new BufferedOutputStream(Files.newOutputStream(folder.resolve("lines")))) {
      for (long row = 0; row < rows; row++) {
        // A prime that does not divide the count of rows shuffles them.
        out.write(line(row * 1_000_003 % rows));
      }
    }

    String sorted =
        result("run", "sort", folder, "--workers=1", "--memory=256m", "-k", "segment_bytes=512m");

    try (Keep keep = Keep.connect(factory.configuration());
        InputStream in =
            new BufferedInputStream(
                keep.blocks()
                    .open(
                        (FileContent)
                            keep.read(KeepPaths.of(Key.parse(sorted)).child("sorted.txt"))))) {
      for (long row = 0; row < rows; row++) {
        assertThat(Arrays.mismatch(in.readNBytes(1000), line(row))).as("row %s", row).isEqualTo(-1);
      }
      assertThat(in.read()).isEqualTo(-1);
    }
  }

  private static byte[] line(long number) {
    return (Long.toString(1_000_000_000 + number) + "x".repeat(989) + "\n").getBytes(UTF_8);
  }

  private static String result(Object... arguments) {
    return factory.ff().run(arguments).result();
  }

  private static String print(Object... arguments) {
    return result(Stream.concat(Stream.of(arguments), Stream.of("--print")).toArray()) + "\n";
  }
}
