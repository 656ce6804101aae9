package org.freefactory.master;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.entry;
import static org.freefactory.master.Scripted.read;
import static org.freefactory.master.Scripted.request;
import static org.freefactory.master.Scripted.shuffle;
import static org.freefactory.master.Scripted.write;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.freefactory.job.JobRecord;
import org.freefactory.job.wire.Request;
import org.freefactory.job.wire.State;
import org.freefactory.job.wire.Status;
import org.freefactory.job.wire.Wish;
import org.freefactory.master.Scripted.Body;
import org.freefactory.step.Bucket;
import org.freefactory.step.PermanentFailureException;
import org.freefactory.submit.JobClient;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class ScratchLossTest {
  private static final int SERVERS = 3;

  @TempDir private static Path directory;
  private static LocalJobs jobs;

  private final Queue<String> written = new ConcurrentLinkedQueue<>();
  private final CountDownLatch reading = new CountDownLatch(1);
  private final CountDownLatch goOn = new CountDownLatch(1);
  private final Body writer =
      step -> {
        written.add(step.input());
        write(step, 0, "a" + step.input());
        write(step, 1, "b" + step.input());
      };
  private final Body waitingReader =
      step -> {
        reading.countDown();
        goOn.await();
        Scripted.gather(step);
      };

  @BeforeAll
  static void start() throws IOException {
    // Without a cache, a block that was read before its loss is missed too.
    jobs = new LocalJobs(directory, SERVERS, Map.of("keep.blocks.cache", "0"));
  }

  @AfterAll
  static void stop() throws IOException {
    jobs.close();
  }

  @BeforeEach
  void startWithoutScratch() throws IOException {
    loseAllScratch();
  }

  @Test
  void onlyTheStepsWhoseServerWentRunAgainAndTheKeyIsTheSame() throws Exception {
    Status calm = jobs.run(shuffle(40, writer, 2, Scripted::gather));
    assertThat(scratch()).as("scratch after a success").isEmpty();
    written.clear();

    JobRecord job = jobs.create(shuffle(40, writer, 2, waitingReader), LocalJobs.control());
    Future<Status> run = jobs.start(job);
    reading.await();
    int lost = jobs.scratchFiles(2).size();
    assertThat(lost).isBetween(1, 39);
    jobs.cluster().stopServer(2);
    try {
      goOn.countDown();
      Status status = run.get();
      assertThat(jobs.output(status).get("1"))
          .isEqualTo(IntStream.range(0, 40).mapToObj(i -> "b" + i).collect(joining()));
      assertThat(status.getOutput()).isEqualTo(calm.getOutput());
      assertThat(written).hasSize(40 + lost);
      assertThat(status.getRepeatedSteps()).isEqualTo(lost);
      assertThat(status.getFailedAttempts()).isZero();
      List<Integer> losses = new ArrayList<>();
      job.journal().read((master, entry) -> losses.add(entry.getLostSteps().size()));
      assertThat(losses).filteredOn(count -> count > 0).as("found at one go").containsExactly(lost);
    } finally {
      jobs.cluster().startServer(2);
    }
  }

  @Test
  void readersRunAgainIfAndOnlyIfTheirBucketThenDiffers() throws Exception {
    AtomicInteger runs = new AtomicInteger();
    AtomicBoolean first = new AtomicBoolean(true);
    Queue<String> finished = new ConcurrentLinkedQueue<>();
    Body fickle =
        step -> {
          String run = "run " + runs.incrementAndGet();
          write(step, "writer", run);
          write(step, 0, run);
          write(step, 1, "steady");
          write(step, 2, run);
        };
    Body reader =
        step -> {
          if (step.input().equals("2") && first.getAndSet(false)) {
            loseAllScratch();
          }
          Scripted.gather(step);
          finished.add(step.input());
        };
    Status status = jobs.run(shuffle(1, fickle, 3, reader), LocalJobs.control().setWorkers(1));
    assertThat(jobs.output(status))
        .isEqualTo(Map.of("writer", "run 2", "0", "run 2", "1", "steady", "2", "run 2"));
    assertThat(finished).containsExactlyInAnyOrder("0", "0", "1", "2");
  }

  @Test
  void planThatChangesReplacesItsStepsAlsoAcrossMasters() throws Exception {
    AtomicInteger samples = new AtomicInteger(4);
    AtomicBoolean first = new AtomicBoolean(true);
    Body body =
        step -> {
          switch (step.level()) {
            case 0 -> {
              write(step, 0, "" + samples.decrementAndGet());
              step.queue(1, "", List.of(), List.of(new Bucket(0, 0)));
              step.queue(3, "all", List.of(), List.of(new Bucket(2, 0), new Bucket(0, 0)));
            }
            case 1 -> {
              for (int i = Integer.parseInt(read(step)); i > 0; i--) {
                step.queue(2, i + "/" + read(step) + " ", List.of());
              }
            }
            case 2 -> {
              write(step, "parts", step.input());
              write(step, 0, step.input());
            }
            default -> {
              if (first.getAndSet(false)) {
                loseAllScratch();
                read(step);
              }
              waitingReader.run(step);
            }
          }
        };
    JobRecord job = jobs.create(request(body), LocalJobs.control());
    stopAtTheReaders(job, Wish.FREEZE);
    assertThat(jobs.output(thaw(job)))
        .containsExactly(entry("all", "2/2 1/2 2"), entry("parts", "2/2 1/2 "));
    assertThat(samples).hasValue(2);
  }

  @Test
  void lossIsSeenEvenIfTheFunctionHidesIt() throws Exception {
    AtomicBoolean first = new AtomicBoolean(true);
    Body careless =
        step -> {
          if (first.getAndSet(false)) {
            loseAllScratch();
          }
          try {
            Scripted.gather(step);
          } catch (IOException e) {
            write(step, "0", "nothing");
          }
        };
    assertThat(jobs.output(jobs.run(shuffle(2, writer, 1, careless))))
        .containsExactly(entry("0", "a0a1"));
  }

  @Test
  void scratchThatIsAlwaysLostFailsTheJobInTheEnd() throws Exception {
    Body doomed =
        step -> {
          loseAllScratch();
          read(step);
        };
    Status status = jobs.run(shuffle(1, writer, 1, doomed));
    assertThat(written).hasSize(6);
    assertThat(status.getFailedSteps().get(0).getReason())
        .contains("step 1 has run again 5 times", "scratch was lost", "keep-1");
  }

  @ParameterizedTest
  @EnumSource(names = {"FREEZE", "KILL"})
  void frozenJobKeepsItsScratchAndAKilledOneWritesItAgain(Wish wish) throws Exception {
    JobRecord job = jobs.create(shuffle(3, writer, 1, waitingReader), LocalJobs.control());
    stopAtTheReaders(job, wish);
    assertThat(scratch()).hasSize(wish == Wish.KILL ? 0 : 3);
    assertThat(jobs.output(thaw(job))).containsExactly(entry("0", "a0a1a2"));
    assertThat(written).hasSize(wish == Wish.KILL ? 6 : 3);
    assertThat(scratch()).isEmpty();
  }

  @Test
  void killingAFrozenJobReleasesItsScratch() throws Exception {
    JobRecord job = jobs.create(shuffle(3, writer, 1, waitingReader), LocalJobs.control());
    stopAtTheReaders(job, Wish.FREEZE);
    try (JobClient client = new JobClient(jobs.keep(), jobs.cluster()::configuration)) {
      assertThat(client.stop(job, Wish.KILL).getState()).isEqualTo(State.KILLED);
    }
    assertThat(scratch()).isEmpty();
  }

  @Test
  void trialThatLosesOutputFailsAndIsMendedBySubmittingItAgain() throws Exception {
    Body body =
        step -> {
          written.add("level " + step.level());
          if (step.level() == 0) {
            write(step, "lost", "t".repeat(20_000));
            step.queue(1, "", List.of());
          } else {
            loseAllScratch();
          }
        };
    Request.Builder trial = request(body).setScratch(true).setReuse(true).setSalt("trial");
    assertThat(jobs.run(trial).getProblem()).contains("submit the job anew");
    assertThat(jobs.output(jobs.run(trial))).containsEntry("lost", "t".repeat(20_000));
    assertThat(written).containsExactly("level 0", "level 1", "level 0");
  }

  @Test
  void failedJobLeavesItsScratchForAThaw() throws Exception {
    Body reader =
        step -> {
          if (goOn.getCount() > 0) {
            throw new PermanentFailureException("not yet");
          }
          Scripted.gather(step);
        };
    JobRecord job = jobs.create(shuffle(3, writer, 1, reader), LocalJobs.control());
    assertThat(jobs.start(job).get().getState()).isEqualTo(State.FAILED);
    assertThat(jobs.output(thaw(job))).containsExactly(entry("0", "a0a1a2"));
    assertThat(written).hasSize(3);
  }

  @Test
  void jobThatEndsLeavesTheSameBlocksToOneThatStillNeedsThem() throws Exception {
    AtomicBoolean first = new AtomicBoolean(true);
    Body reader =
        step -> {
          if (first.getAndSet(false)) {
            waitingReader.run(step);
          } else {
            Scripted.gather(step);
          }
        };
    Request.Builder request = shuffle(3, writer, 1, reader);
    Future<Status> slow = jobs.start(jobs.create(request, LocalJobs.control()));
    reading.await();
    Status quick = jobs.run(request);
    assertThat(scratch()).hasSize(3);
    goOn.countDown();
    assertThat(jobs.output(slow.get())).containsExactly(entry("0", "a0a1a2"));
    assertThat(slow.get().getOutput()).isEqualTo(quick.getOutput());
    assertThat(slow.get().getRepeatedSteps()).isZero();
    assertThat(scratch()).isEmpty();
  }

  private void stopAtTheReaders(JobRecord job, Wish wish) throws Exception {
    Future<Status> run = jobs.start(job);
    reading.await();
    LocalJobs.wish(job, wish);
    assertThat(run.get().getState()).isEqualTo(wish == Wish.KILL ? State.KILLED : State.FROZEN);
  }

  private Status thaw(JobRecord job) throws Exception {
    goOn.countDown();
    LocalJobs.wish(job, Wish.RUN);
    return jobs.start(job).get();
  }

  private static List<Path> scratch() throws IOException {
    List<Path> files = new ArrayList<>();
    for (int server = 1; server <= SERVERS; server++) {
      files.addAll(jobs.scratchFiles(server));
    }
    return files;
  }

  private static void loseAllScratch() throws IOException {
    for (Path file : scratch()) {
      Files.delete(file);
    }
  }
}
