package org.freefactory.functions;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.entry;
import static org.freefactory.compression.Samples.compress;

import java.io.IOException;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicBoolean;
import org.apache.commons.codec.digest.DigestUtils;
import org.freefactory.compression.Compression;
import org.freefactory.job.wire.Request;
import org.freefactory.job.wire.Status;
import org.freefactory.manifest.Key;
import org.freefactory.master.LocalJobs;
import org.freefactory.master.WithJobs;
import org.freefactory.step.Knob;
import org.freefactory.step.Step;
import org.freefactory.step.StepFunction;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ZhashTest extends WithJobs {
  private static final byte[] ABC = "abc".getBytes(UTF_8);

  /** From RFC 1321. */
  private static final String MD5_OF_ABC = "900150983cd24fb0d6963f7d28e17f72";

  /** Fails one step once, after it has written its output. */
  public static final class Stumbling implements StepFunction {
    private static final AtomicBoolean STUMBLED = new AtomicBoolean();
    private final Zhash zhash = new Zhash();

    @Override
    public String name() {
      return "stumbling";
    }

    @Override
    public String description() {
      return "";
    }

    @Override
    public List<Knob> knobs() {
      return zhash.knobs();
    }

    @Override
    public void run(Step step) throws IOException {
      zhash.run(step);
      if (step.input().equals("b") && !STUMBLED.getAndSet(true)) {
        throw new IOException("stumbled");
      }
    }
  }

  @Test
  void writesTheLinesOfMd5sumInManifestOrder() throws Exception {
    Key input =
        jobs.store(
            Map.of(
                "a/x.xz",
                compress(Compression.XZ, ABC),
                "back\\slash",
                ABC,
                "new\nline",
                compress(Compression.BZIP2, ABC),
                "return\r",
                ABC,
                "z empty",
                ""));
    String expected =
        """
        \\@  back\\\\slash
        \\@  new\\nline
        \\@  return\\r
        d41d8cd98f00b204e9800998ecf8427e  z empty
        @  a/x.xz
        """;
    assertThat(jobs.output(jobs.run(zhash(input, Map.of()))))
        .containsExactly(entry("md5sum.txt", expected.replace("@", MD5_OF_ABC)));
  }

  @ParameterizedTest
  @CsvSource({
    "sha1, a9993e36, 40",
    "sha224, 23097d22, 56",
    "sha256, ba7816bf, 64",
    "sha384, cb00753f, 96",
    "sha512, ddaf35a1, 128"
  })
  void fileIsNamedAfterTheHash(String hash, String start, int digits) throws Exception {
    Key input = jobs.store(Map.of("f", compress(Compression.ZSTD, ABC)));
    assertThat(jobs.output(jobs.run(zhash(input, Map.of("hash", hash)))).get(hash + "sum.txt"))
        .matches(start + "[0-9a-f]{" + (digits - 8) + "}  f\n");
  }

  @Test
  void truncatedFileFailsByNameUnlessHashedAsStored() throws Exception {
    byte[] cut = Arrays.copyOf(compress(Compression.GZIP, ABC), 15);
    Key input = jobs.store(Map.of("d/cut.gz", cut));
    assertThat(jobs.run(zhash(input, Map.of())).getFailedSteps().get(0).getReason())
        .startsWith("d/cut.gz is a truncated");
    assertThat(jobs.output(jobs.run(zhash(input, Map.of("decompress", "false")))))
        .containsValue(DigestUtils.md5Hex(cut) + "  d/cut.gz\n");
  }

  @Test
  void emptyInputGivesAnEmptyFile() throws Exception {
    assertThat(jobs.output(jobs.run(zhash(Key.EMPTY, Map.of()))))
        .containsExactly(entry("md5sum.txt", ""));
  }

  @Test
  void keyIsTheSameWithOneWorkerWithTwoAndWithAFailure() throws Exception {
    Key input = jobs.store(Map.of("a", "1", "b", "2", "c", "3"));
    Status one = jobs.run(zhash(input, Map.of()), LocalJobs.control().setWorkers(1));
    Status two = jobs.run(zhash(input, Map.of()));
    Status stumbled = jobs.run(LocalJobs.request(new Stumbling(), input, Map.of()));
    assertThat(stumbled.getFailedAttempts()).isOne();
    assertThat(List.of(one.getOutput(), two.getOutput(), stumbled.getOutput()))
        .containsOnly(jobs.store(jobs.output(one)).toString());
  }

  @Test
  void largeDirectoryIsManyStepsOfWhichANewFileDisturbsFew() throws Exception {
    Map<String, String> files = new HashMap<>();
    for (int i = 0; i < 4200; i++) {
      files.put("file-" + i, "");
    }
    Status before = jobs.run(zhash(jobs.store(files), Map.of()));
    assertThat(before.getLevels().get(1).getDone()).isBetween(1500, 2700);
    files.put("file-1000-new", "");
    Status after = jobs.run(zhash(jobs.store(files), Map.of()).setReuse(true));
    assertThat(after.getLevels().get(1).getDone() - after.getReusedSteps()).isBetween(1, 2);
    assertThat(jobs.output(after).get("md5sum.txt")).hasLineCount(4201);
  }

  private static Request.Builder zhash(Key input, Map<String, String> knobs) {
    return LocalJobs.request(new Zhash(), input, knobs);
  }
}
