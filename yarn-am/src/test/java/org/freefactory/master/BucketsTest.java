package org.freefactory.master;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.entry;
import static org.freefactory.master.Scripted.fanOut;
import static org.freefactory.master.Scripted.read;
import static org.freefactory.master.Scripted.request;
import static org.freefactory.master.Scripted.shuffle;
import static org.freefactory.master.Scripted.write;

import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.IntStream;
import java.util.zip.CRC32;
import org.apache.hadoop.conf.Configuration;
import org.freefactory.buckets.Pieces;
import org.freefactory.job.JobRecord;
import org.freefactory.job.wire.Request;
import org.freefactory.job.wire.Status;
import org.freefactory.manifest.Locator;
import org.freefactory.manifest.Segment;
import org.freefactory.master.Scripted.Body;
import org.freefactory.step.Bucket;
import org.freefactory.step.InputFile;
import org.junit.jupiter.api.Test;

class BucketsTest extends WithJobs {
  @Test
  void hundredStepsByThousandBucketsMakeAHundredBlocks() throws Exception {
    Body writer =
        step -> {
          for (int bucket = 999; bucket >= 0; bucket--) {
            write(step, bucket, step.input() + ":" + bucket + " ");
          }
        };
    JobRecord job = jobs.create(shuffle(100, writer, 1000, Scripted::gather), LocalJobs.control());
    Map<String, String> output = jobs.output(jobs.start(job).get());
    assertThat(output).hasSize(1000);
    output.forEach(
        (bucket, text) ->
            assertThat(text)
                .isEqualTo(
                    IntStream.range(0, 100)
                        .mapToObj(i -> i + ":" + bucket + " ")
                        .collect(joining())));
    assertThat(scratchOf(job)).hasSize(100);
  }

  @Test
  void bucketOfMorePiecesThanAPageIsInStepOrderWhateverFails() throws Exception {
    int writers = Buckets.PAGE + 5;
    Set<String> tried = ConcurrentHashMap.newKeySet();
    Body writer =
        step -> {
          write(step, 0, step.input() + " ");
          if (step.input().equals("3")) {
            step.queue(1, "child", List.of());
          }
          if (step.input().endsWith("77") && tried.add(step.input())) {
            write(step, 1, "of a failed attempt");
            throw new IOException("first time");
          }
        };
    String expected =
        IntStream.range(0, writers).mapToObj(i -> i == 3 ? "3 child " : i + " ").collect(joining());
    assertThat(jobs.output(jobs.run(shuffle(writers, writer, 2, Scripted::gather))))
        .containsExactly(entry("0", expected), entry("1", ""));
  }

  @Test
  void interleavedWritesBeyondMemoryAndBeyondABlockKeepTheirOrder() throws Exception {
    Map<String, String> written = new ConcurrentHashMap<>();
    Body writer =
        step -> {
          Random random = new Random(1);
          List<CRC32> sums = IntStream.range(0, 50).mapToObj(i -> new CRC32()).toList();
          byte[] noise = new byte[1 << 20];
          random.nextBytes(noise);
          for (long total = 0; total < 80 << 20; ) {
            int bucket = random.nextBoolean() ? 7 : random.nextInt(50);
            int length = random.nextInt(random.nextInt(100) == 0 ? 300_000 : 200);
            int offset = random.nextInt(noise.length - length);
            step.write(bucket).write(noise, offset, length);
            step.write(bucket).write(length);
            sums.get(bucket).update(ByteBuffer.wrap(noise, offset, length));
            sums.get(bucket).update(length);
            total += length + 1;
          }
          IntStream.range(0, 50).forEach(i -> written.put("" + i, "" + sums.get(i).getValue()));
        };
    Body reader =
        step -> {
          CRC32 sum = new CRC32();
          try (InputStream in = step.read(step.buckets().get(0))) {
            sum.update(in.readAllBytes());
          }
          write(step, step.input(), "" + sum.getValue());
        };
    JobRecord job = jobs.create(shuffle(1, writer, 50, reader), LocalJobs.control());
    assertThat(jobs.output(jobs.start(job).get())).hasSize(50).isEqualTo(written);
    assertThat(job.status().getBytesReadLocally())
        .isEqualTo(job.status().getBytesRead())
        .isGreaterThanOrEqualTo(80 << 20);
    assertThat(scratchOf(job)).hasSize(2);
  }

  /** The first two fill all of the memory, so their buffers outlast a spill and must give way. */
  @Test
  void bucketThatComesWhenOthersHoldAllOfTheMemoryGetsItsBytes() throws Exception {
    Body writer =
        step -> {
          for (int bucket : new int[] {0, 1, 2, 0, 2, 1}) {
            step.write(bucket).write(Integer.toString(bucket).repeat(8 << 20).getBytes(UTF_8));
          }
        };
    Body reader =
        step -> {
          try (InputStream in = step.read(step.buckets().get(0))) {
            String text = new String(in.readAllBytes(), UTF_8);
            write(step, step.input(), "" + text.equals(step.input().repeat(16 << 20)));
          }
        };
    JobRecord job = jobs.create(shuffle(1, writer, 3, reader), LocalJobs.control());
    assertThat(jobs.output(jobs.start(job).get()))
        .isEqualTo(Map.of("0", "true", "1", "true", "2", "true"));
  }

  @Test
  void levelsKeepTheirBucketsApartAndAStepHasFilesBesideThem() throws Exception {
    Body body =
        step -> {
          InputFile file = step.files().get(0);
          switch (step.level()) {
            case 0 -> {
              write(step, 0, "zero ");
              step.queue(1, "", List.of(file));
              step.queue(2, "", List.of(file), List.of(new Bucket(1, 0)));
            }
            case 1 -> write(step, 0, "3");
            case 2 -> {
              write(step, 0, "two ");
              List<Bucket> all = List.of(new Bucket(2, 0), new Bucket(0, 0), new Bucket(1, 0));
              step.queue(5, "", List.of(file.slice(Integer.parseInt(read(step)), 2)), all);
            }
            default -> write(step, "out", read(step) + new String(file.open().readAllBytes()));
          }
        };
    String input = jobs.store(Map.of("f", "abcdefg")).toString();
    assertThat(jobs.output(jobs.run(request(body).setInput(input))))
        .containsExactly(entry("out", "two zero 3de"));
  }

  @Test
  void readerIsReusedOnlyWhileItsBucketHasTheSameBytes() throws Exception {
    AtomicReference<String> word = new AtomicReference<>("old");
    Queue<String> ran = new ConcurrentLinkedQueue<>();
    Body writer =
        step -> {
          write(step, 0, word.get());
          write(step, 1, "same" + step.input());
        };
    Body reader =
        step -> {
          ran.add(step.input());
          Scripted.gather(step);
        };
    Request.Builder request = shuffle(2, writer, 2, reader).setReuse(true).setSalt("readers");
    jobs.run(request);
    ran.clear();
    word.set("new");
    assertThat(jobs.output(jobs.run(request)))
        .containsExactly(entry("0", "newnew"), entry("1", "same0same1"));
    assertThat(ran).containsExactly("0");
  }

  @Test
  void misuseFailsAtOnceAndSaysWhy() throws Exception {
    assertThat(reason(request(step -> step.write(100_000)))).contains("0 to 99999, not 100000");
    assertThat(reason(request(step -> step.write(-1)))).contains("not -1");
    assertThat(reason(request(step -> step.read(new Bucket(0, 4)))))
        .contains("not given the bucket 0/4");
    assertThat(reason(request(step -> step.queue(1, "", List.of(), List.of(new Bucket(1, 0))))))
        .contains("only buckets of lower levels, not 1/0");
    List<Bucket> many = Collections.nCopies(6000, new Bucket(0, 0));
    assertThat(
            reason(
                fanOut(
                    2, step -> step.queue(2, "", List.of(), step.level() == 1 ? many : List.of()))))
        .contains("10000 buckets in all", "ff.job.max.steps");
  }

  @Test
  void tooManyPiecesAreRefusedInOneStepAndInTheSum() throws Exception {
    Queue<Integer> accepted = new ConcurrentLinkedQueue<>();
    Body sixty =
        step -> {
          for (int bucket = 0; bucket < 60; bucket++) {
            write(step, bucket, "x");
            accepted.add(bucket);
          }
        };
    assertThat(reason(request(sixty), 50)).contains("50 pieces at most", "ff.job.max.pieces");
    assertThat(accepted).hasSize(50);
    assertThat(reason(fanOut(2, sixty), 119)).contains("119 pieces at most");
  }

  private static String reason(Request.Builder request) throws Exception {
    return reason(request, 1000);
  }

  private static String reason(Request.Builder request, int mostPieces) throws Exception {
    Configuration configuration = jobs.cluster().configuration();
    configuration.setInt("ff.job.max.pieces", mostPieces);
    Status status = jobs.run(jobs.create(request, LocalJobs.control()), configuration);
    assertThat(status.getFailedSteps().get(0).getAttempts()).isOne();
    return status.getFailedSteps().get(0).getReason();
  }

  private static Set<Locator> scratchOf(JobRecord job) throws IOException {
    Set<Locator> blocks = new HashSet<>();
    job.journal()
        .read(
            (run, entry) ->
                blocks.addAll(
                    Pieces.from(entry.getOutcome().getResult().getPieces())
                        .content()
                        .withoutHints()
                        .segments()
                        .stream()
                        .map(Segment::block)
                        .toList()));
    return blocks;
  }
}
