package org.freefactory.master;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.awaitility.Awaitility.await;
import static org.freefactory.master.Scripted.read;
import static org.freefactory.master.Scripted.request;
import static org.freefactory.master.Scripted.shuffle;
import static org.freefactory.master.Scripted.write;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Future;
import java.util.stream.Stream;
import org.apache.hadoop.conf.Configuration;
import org.freefactory.blocks.Storage;
import org.freefactory.job.Blocks;
import org.freefactory.job.JobId;
import org.freefactory.job.JobIndex;
import org.freefactory.job.JobRecord;
import org.freefactory.job.wire.Control;
import org.freefactory.job.wire.Request;
import org.freefactory.job.wire.State;
import org.freefactory.job.wire.Status;
import org.freefactory.job.wire.Wish;
import org.freefactory.manifest.Key;
import org.freefactory.manifest.Locator;
import org.freefactory.manifest.Tree;
import org.freefactory.manifest.TreePath;
import org.freefactory.master.Scripted.Body;
import org.freefactory.step.Bucket;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Jobs beside a collector with a short grace period, and no trash to bring a block back from. */
@Tag("slow")
class LongJobTest {
  @TempDir private static Path directory;
  private static LocalJobs jobs;

  private final CountDownLatch waiting = new CountDownLatch(1);
  private final CountDownLatch goOn = new CountDownLatch(1);

  @BeforeAll
  static void start() throws IOException {
    Map<String, String> settings =
        Map.of("keep.gc.grace", "4s", "keep.gc.trash", "0s", "keep.gc.interval", "0s");
    jobs = new LocalJobs(directory, 1, settings);
  }

  @AfterAll
  static void stop() throws IOException {
    jobs.close();
  }

  @Test
  void collectorTakesNothingOfFinishedStepsOrOfOneThatStillRuns() throws Exception {
    byte[] moreThanABlock = new byte[Locator.MAX_SIZE + 1];
    Body writer =
        step -> {
          write(step, "finished", step.input().repeat(20_000));
          write(step, 0, "piece " + step.input());
        };
    Body slow =
        step -> {
          write(step, "closed", "c".repeat(1 << 20));
          try (OutputStream open = step.create("open")) {
            open.write(moreThanABlock);
            pause();
          }
          write(step, "read", read(step));
        };
    Future<Status> run = jobs.start(jobs.create(shuffle(2, writer, 1, slow), LocalJobs.control()));
    waiting.await();
    // The full block is sent in the background, and may be younger than the first period.
    outlastTheGracePeriod();
    outlastTheGracePeriod();
    goOn.countDown();

    Map<String, String> output = jobs.output(run.get());
    assertThat(output.get("finished")).isEqualTo("0".repeat(20_000) + "1".repeat(20_000));
    assertThat(output.get("closed")).isEqualTo("c".repeat(1 << 20));
    assertThat(output.get("open").length()).isEqualTo(moreThanABlock.length);
    assertThat(output.get("read")).isEqualTo("piece 0piece 1");
    assertThat(run.get().getFailedAttempts() + run.get().getRepeatedSteps()).isZero();
  }

  @Test
  void frozenJobKeepsItsInputItsStepsAndItsBuckets() throws Exception {
    Body body =
        step -> {
          if (step.level() == 0) {
            write(step, "first", "f".repeat(20_000));
            write(step, 0, "piece, ");
            step.queue(1, "", step.files(), List.of(new Bucket(0, 0)));
            return;
          }
          pause();
          try (InputStream in = step.files().get(0).open()) {
            write(step, "second", read(step) + new String(in.readAllBytes(), UTF_8));
          }
        };
    String input = jobs.store(Map.of("in", "an input with no name")).toString();
    JobRecord job = jobs.create(request(body).setInput(input), LocalJobs.control());
    Future<Status> run = jobs.start(job);
    waiting.await();
    LocalJobs.wish(job, Wish.FREEZE);
    assertThat(run.get().getState()).isEqualTo(State.FROZEN);
    outlastTheGracePeriod();

    goOn.countDown();
    LocalJobs.wish(job, Wish.RUN);
    Status status = jobs.start(job).get();
    assertThat(jobs.output(status))
        .isEqualTo(Map.of("first", "f".repeat(20_000), "second", "piece, an input with no name"));
    assertThat(status.getRepeatedSteps()).isZero();
  }

  @Test
  void recordExpiresOnlyOnceItsJobHasStoppedAndTakesAnUnnamedOutputAlong() throws Exception {
    Status kept = jobs.run(request(step -> write(step, "out", "of a record that lasts")));
    Configuration brief = jobs.cluster().configuration();
    brief.set("ff.job.record.life", "1ms");
    Status named =
        jobs.run(
            jobs.create(
                request(step -> write(step, "out", "named")).setOutputName("/user/ann/named"),
                LocalJobs.control()),
            brief);
    Request.Builder request =
        request(
            step -> {
              pause();
              write(step, "out", "unnamed");
            });
    JobRecord job = jobs.create(request, LocalJobs.control());
    job.expireAfter(Duration.ZERO);
    Future<Status> run = LocalJobs.inBackground(() -> jobs.run(job, brief));
    waiting.await();
    jobs.collect();
    goOn.countDown();
    Tree unnamed = jobs.tree(run.get());

    outlastTheGracePeriod();
    JobIndex index = new JobIndex(jobs.keep());
    assertThat(index.all()).isNotEmpty().doesNotContain(job.id());
    assertThat(index.ofSameFunction(request.build()))
        .map(JobIndex.Listed::id)
        .containsExactlyElementsOf(index.all());
    assertThat(index.thatMade(Key.parse(run.get().getOutput()))).isEmpty();
    assertThat(index.thatMade(Key.parse(kept.getOutput()))).hasSize(1);
    awaitCollection(Blocks.of(unnamed).iterator().next());
    assertThat(jobs.output(named)).containsEntry("out", "named");
    assertThat(jobs.output(kept)).containsEntry("out", "of a record that lasts");
  }

  @Test
  void recordOfASubmissionThatBrokeOffExpires() throws Exception {
    Request request = request(step -> {}).setInput("0".repeat(32) + "+50").build();
    JobRecord job = new JobRecord(jobs.keep(), JobId.at(Instant.now()));
    Control control = LocalJobs.control().build();
    assertThatIOException()
        .isThrownBy(
            () -> job.create(request, control, Status.newBuilder().build(), null, Duration.ZERO));
    TreePath draft = JobRecord.root(jobs.keep()).child(".new").child(job.id().text());
    assertThat(jobs.keep().find(job.path())).isEmpty();
    assertThat(jobs.keep().find(draft)).isPresent();
    jobs.collect();
    assertThat(jobs.keep().find(draft)).isEmpty();
  }

  private void pause() throws InterruptedException {
    waiting.countDown();
    goOn.await();
  }

  /** Collects until a block that is written now, and that nothing refers to, is off the disk. */
  private static void outlastTheGracePeriod() throws IOException {
    byte[] bytes = UUID.randomUUID().toString().getBytes(UTF_8);
    jobs.keep().blocks().write(bytes, Storage.DURABLE);
    awaitCollection(Locator.of(bytes));
  }

  private static void awaitCollection(Locator block) {
    await()
        .atMost(Duration.ofMinutes(1))
        .pollInterval(Duration.ofMillis(500))
        .ignoreException(UncheckedIOException.class)
        .until(
            () -> {
              jobs.collect();
              try (Stream<Path> files = Files.walk(jobs.cluster().volume(1))) {
                return files.noneMatch(file -> file.endsWith(block.md5().toString()));
              }
            });
  }
}
