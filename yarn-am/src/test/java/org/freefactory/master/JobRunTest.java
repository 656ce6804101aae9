package org.freefactory.master;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.assertj.core.api.Assertions.entry;
import static org.awaitility.Awaitility.await;
import static org.freefactory.master.LocalJobs.logs;
import static org.freefactory.master.Scripted.fanOut;
import static org.freefactory.master.Scripted.queue;
import static org.freefactory.master.Scripted.request;
import static org.freefactory.master.Scripted.write;

import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.net.HttpURLConnection;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Future;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.IntStream;
import org.apache.avro.file.DataFileWriter;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.yarn.api.records.ContainerExitStatus;
import org.freefactory.access.AccessToken;
import org.freefactory.blocks.ClusterHint;
import org.freefactory.job.JobRecord;
import org.freefactory.job.JournalWriter;
import org.freefactory.job.WorkCalls;
import org.freefactory.job.wire.Entry;
import org.freefactory.job.wire.Invitation;
import org.freefactory.job.wire.Outcome;
import org.freefactory.job.wire.Poll;
import org.freefactory.job.wire.Request;
import org.freefactory.job.wire.State;
import org.freefactory.job.wire.Status;
import org.freefactory.job.wire.Wish;
import org.freefactory.keep.CreateOptions;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Key;
import org.freefactory.manifest.Locator;
import org.freefactory.manifest.Segment;
import org.freefactory.manifest.Tree;
import org.freefactory.manifest.TreePath;
import org.freefactory.master.Scripted.Body;
import org.freefactory.rpc.Call;
import org.freefactory.rpc.Caller;
import org.freefactory.rpc.Codec;
import org.freefactory.step.PermanentFailureException;
import org.junit.jupiter.api.Test;

class JobRunTest extends WithJobs {
  @Test
  void noStepStartsBeforeTheLevelBelowHasEnded() throws Exception {
    Queue<Integer> events = new ConcurrentLinkedQueue<>();
    Set<String> tried = ConcurrentHashMap.newKeySet();
    Body body =
        step -> {
          events.add(step.level());
          if (step.level() == 0) {
            for (int i = 0; i < 60; i++) {
              step.queue(3 - i % 3, "s" + i, List.of());
            }
          } else if (step.input().endsWith("0")) {
            step.queue(step.level(), step.input() + "-child", List.of());
          }
          events.add(step.level());
          if (step.input().endsWith("7") && tried.add(step.input())) {
            throw new IOException("first time");
          }
        };
    Status status = jobs.run(request(body), LocalJobs.control().setWorkers(4));
    assertThat(status.getState()).isEqualTo(State.SUCCEEDED);
    assertThat(new ArrayList<>(events)).hasSize(2 * (1 + 60 + 6 + 6)).isSorted();
  }

  @Test
  void outputIsInStepOrderAndItsKeyIgnoresWorkersAndRetries() throws Exception {
    Set<String> tried = ConcurrentHashMap.newKeySet();
    AtomicBoolean failing = new AtomicBoolean();
    Body body =
        step -> {
          if (step.level() == 0) {
            queue(step, 300);
          } else {
            write(step, "all", step.input() + " ");
            write(
                step, "sized/" + step.input(), "x".repeat(step.input().equals("5") ? 1 << 20 : 9));
            if (step.level() == 1) {
              step.queue(2, step.input() + "b", List.of());
            }
          }
          if (failing.get() && step.input().contains("5") && tried.add(step.input())) {
            write(step, "junk", "of a failed attempt");
            throw new IOException("first time");
          }
        };
    Status calm = jobs.run(request(body), LocalJobs.control().setWorkers(1));
    failing.set(true);
    Status rough = jobs.run(request(body), LocalJobs.control().setWorkers(3));
    assertThat(rough.getFailedAttempts()).isGreaterThan(100);
    assertThat(rough.getOutput()).isEqualTo(calm.getOutput());
    assertThat(jobs.output(calm).get("all"))
        .isEqualTo(IntStream.range(0, 300).mapToObj(i -> i + " " + i + "b ").collect(joining()));
  }

  @Test
  void outputsUpToSixteenKibibytesShareAPack() throws Exception {
    Map<String, Integer> sizes = Map.of("0", 16_384, "1", 16_385, "2", 1);
    Tree output =
        jobs.tree(
            jobs.run(
                fanOut(3, step -> write(step, step.input(), "x".repeat(sizes.get(step.input()))))));
    Locator pack = Locator.of("x".repeat(16_385).getBytes(UTF_8));
    assertThat(output.files())
        .extracting(file -> file.content().withoutHints())
        .containsExactly(
            FileContent.of(new Segment(pack, 0, 16_384)),
            FileContent.of(Segment.whole(pack)),
            FileContent.of(new Segment(pack, 16_384, 1)));
  }

  @Test
  void permanentFailureGetsNoSecondAttempt() throws Exception {
    Status status =
        jobs.run(
            fanOut(
                1,
                step -> {
                  step.log().println("about to give up");
                  throw new PermanentFailureException("malformed");
                }));
    assertThat(status.getFailedSteps())
        .singleElement()
        .extracting("step", "input", "host", "attempts", "reason", "logTail")
        .containsExactly(1, "0", "127.0.0.1", 1, "malformed", "about to give up\n");
  }

  @Test
  void failedStepsAreListedByNumber() throws Exception {
    CountDownLatch thirdBegan = new CountDownLatch(1);
    Body body =
        step -> {
          if (step.input().equals("0")) {
            thirdBegan.await();
          } else if (step.input().equals("2")) {
            thirdBegan.countDown();
          }
          throw new PermanentFailureException("bad");
        };
    Status status = jobs.run(fanOut(3, body), LocalJobs.control().setKeepGoing(true));
    assertThat(status.getFailedSteps()).extracting("step").containsExactly(1, 2, 3);
  }

  @Test
  void permanentFailureIsKnownInsideAnotherException() throws Exception {
    Body body =
        step -> {
          throw new UncheckedIOException(new PermanentFailureException("a.fq is malformed at 7"));
        };
    assertThat(reason(request(body))).isEqualTo("a.fq is malformed at 7");
  }

  @Test
  void limitsAreRefusedByName() throws Exception {
    assertThat(reason(request(step -> queue(step, 5000))))
        .contains("5000 steps", "ff.job.max.steps");
    Body breeding =
        step -> {
          for (int i = 0; i < 3000; i++) {
            step.queue(step.level() + 1, "", List.of());
          }
        };
    assertThat(reason(request(breeding))).contains("ff.job.max.steps");
    assertThat(reason(fanOut(60, step -> step.queue(2, "x".repeat(16_000), List.of()))))
        .contains("800000 characters of input in all");
    assertThat(reason(request(step -> step.queue(1, "\u00e9".repeat(8193), List.of()))))
        .contains("16384 bytes at most, not 16386");
    assertThat(reason(fanOut(1, step -> step.queue(0, "", List.of())))).contains("lower level 0");
    assertThat(reason(request(step -> write(step, "../up", "")))).contains("'../up'");
  }

  @Test
  void outputsThatCannotBeJoinedFailTheJob() throws Exception {
    Status clash =
        jobs.run(fanOut(2, step -> write(step, step.input().equals("0") ? "a" : "a/b", "")));
    assertThat(clash.getState()).isEqualTo(State.FAILED);
    assertThat(clash.getProblem()).contains("step 2", "Both a file and a directory: a");

    Locator nowhere = Locator.of("never stored".getBytes(UTF_8));
    Tree fragment = Tree.EMPTY.add(TreePath.of("f"), FileContent.of(Segment.whole(nowhere)));
    Status dangling = jobs.run(request(step -> step.include(fragment)));
    assertThat(dangling.getState()).isEqualTo(State.FAILED);
    assertThat(dangling.getProblem()).contains(nowhere.toString());
  }

  @Test
  void blocksOfAnotherClusterCannotBeIncluded() throws Exception {
    Segment block = Segment.whole(Locator.of("far".getBytes(UTF_8)));
    Tree far = ClusterHint.mark(Tree.EMPTY.add(TreePath.of("f"), FileContent.of(block)), "lab");
    assertThat(reason(request(step -> step.include(far))))
        .contains(block.block().toString(), "job's own cluster");
  }

  @Test
  void stepThatIgnoresItsTimeoutCostsItsWorker() throws Exception {
    Semaphore release = new Semaphore(0);
    try {
      Status status =
          jobs.run(
              request(step -> release.acquireUninterruptibly()),
              LocalJobs.control().setAttempts(1).setTimeoutMillis(100));
      assertThat(status.getFailedSteps().get(0).getReason()).contains("--timeout, 0.1 s");
    } finally {
      release.release();
    }
  }

  @Test
  void slowStepLosesToItsBackupAndIsInterrupted() throws Exception {
    AtomicBoolean first = new AtomicBoolean(true);
    CountDownLatch ended = new CountDownLatch(1);
    Body body =
        step -> {
          if (step.input().equals("1") && first.getAndSet(false)) {
            write(step, "out", "slow");
            try {
              new CountDownLatch(1).await();
            } finally {
              ended.countDown();
            }
          }
          write(step, "out", step.input());
        };
    Configuration configuration = jobs.cluster().configuration();
    configuration.set("ff.job.backup.after", "100ms");
    Status status = jobs.run(jobs.create(fanOut(3, body), LocalJobs.control()), configuration);
    assertThat(jobs.output(status)).containsExactly(entry("out", "012"));
    assertThat(status.getFailedAttempts()).isZero();
    ended.await();
  }

  @Test
  void logIsReadableWhileItsStepRunsAndAFrozenJobGoesOn() throws Exception {
    Queue<String> finished = new ConcurrentLinkedQueue<>();
    CountDownLatch thawed = new CountDownLatch(1);
    Body body =
        step -> {
          if (step.input().equals("2")) {
            step.log().println("still busy");
            thawed.await();
          }
          write(step, "out", step.input());
          finished.add(step.input());
        };
    JobRecord job = jobs.create(fanOut(4, body), LocalJobs.control().setWorkers(1));
    Future<Status> run =
        LocalJobs.inBackground(() -> jobs.run(job, jobs.cluster().configuration()));
    await().until(() -> logs(job).equals("== step 3, running\nstill busy\n"));
    LocalJobs.wish(job, Wish.FREEZE);
    assertThat(run.get().getState()).isEqualTo(State.FROZEN);

    thawed.countDown();
    LocalJobs.wish(job, Wish.RUN);
    assertThat(jobs.output(jobs.run(job, jobs.cluster().configuration())))
        .containsExactly(entry("out", "0123"));
    assertThat(finished).containsExactlyInAnyOrder("0", "1", "2", "3");
  }

  @Test
  void nameThatWasMovedMeanwhileIsLeftAlone() throws Exception {
    TreePath name = jobs.keep().resolve("moved");
    Key other = jobs.store(Map.of("theirs", "x"));
    Body body =
        step -> {
          jobs.keep().names().set(name, TreePath.of(other.toString()), null);
          write(step, "ours", "y");
        };
    Status status = jobs.run(request(body).setOutputName("/" + name));
    assertThat(jobs.output(status)).containsExactly(entry("ours", "y"));
    assertThat(status.getProblem()).contains("was changed while the job ran", status.getOutput());
    assertThat(jobs.keep().key(name)).isEqualTo(other);
  }

  @Test
  void onlyTheJobsOwnWorkersAreAnswered() throws Exception {
    Configuration configuration = jobs.cluster().configuration();
    JobRecord job = jobs.create(request(step -> {}), LocalJobs.control());
    try (JobRun run = new JobRun(configuration, jobs.keep(), job, "127.0.0.1", directory, 1);
        Caller caller = caller(run.invitation())) {
      run.hire("w", "127.0.0.1", "/r");
      assertThat(run.calls())
          .containsExactlyInAnyOrder(
              Call.READY, WorkCalls.POLL, WorkCalls.PIECES, WorkCalls.READ_SET);
      for (Call<?, ?> call : run.calls()) {
        for (String credential : strangers(run)) {
          HttpRequest.Builder request =
              HttpRequest.newBuilder(
                      URI.create(
                          run.invitation().getMaster()
                              + "/v1/"
                              + call.name()
                              + "?user.name="
                              + jobs.keep().user()))
                  .header("Content-Type", "application/json")
                  .POST(HttpRequest.BodyPublishers.ofString("{}"));
          if (!credential.isEmpty()) {
            request.header("Authorization", "Bearer " + credential);
          }
          assertThat(
                  HttpClient.newHttpClient()
                      .send(request.build(), HttpResponse.BodyHandlers.discarding())
                      .statusCode())
              .as(call.name())
              .isEqualTo(401);
        }
      }
      for (String page : List.of("/conf", "/jmx", "/stacks", "/logLevel", "/static/")) {
        URI uri = URI.create(run.invitation().getMaster()).resolve(page);
        assertThat(((HttpURLConnection) uri.toURL().openConnection()).getResponseCode())
            .as(page)
            .isIn(403, 404);
      }
      assertThat(caller.call(WorkCalls.POLL, idle("w")).getAssignments()).hasSize(1);
    }
  }

  @Test
  void preemptionCostsNoAttemptButAMemoryKillDoes() throws Exception {
    JobRecord job = jobs.create(request(step -> {}), LocalJobs.control().setAttempts(1));
    try (JobRun run =
            new JobRun(
                jobs.cluster().configuration(), jobs.keep(), job, "127.0.0.1", directory, 1);
        Caller caller = caller(run.invitation())) {
      for (int exit :
          List.of(
              ContainerExitStatus.PREEMPTED,
              ContainerExitStatus.ABORTED,
              ContainerExitStatus.DISKS_FAILED,
              ContainerExitStatus.KILLED_EXCEEDED_PMEM)) {
        run.hire("w" + exit, "127.0.0.1", "/r");
        Poll poll = idle("w" + exit);
        assertThat(caller.call(WorkCalls.POLL, poll).getAssignments()).hasSize(1);
        run.lost("w" + exit, Loss.ofContainer(exit, "", 512), "");
      }
      Status status = run.conclude();
      assertThat(status.getFailedAttempts()).isOne();
      assertThat(status.getFailedSteps().get(0).getReason()).contains("512 MB. Raise --memory");
    }
  }

  @Test
  void workersThatCannotStartFailTheJobOnlyIfNoHostIsLeft() throws Exception {
    JobRecord job = jobs.create(request(step -> {}), LocalJobs.control());
    try (JobRun run =
        new JobRun(jobs.cluster().configuration(), jobs.keep(), job, "127.0.0.1", directory, 1)) {
      run.hire("hopeful", "127.0.0.1", "/r");
      for (int i = 0; i < 20; i++) {
        run.hire("w" + i, "127.0.0.2", "/r");
        run.lost("w" + i, Loss.ofContainer(127, "", 512), "no java");
      }
      assertThat(run.awaitEnd(Duration.ZERO)).isFalse();
      run.lost("hopeful", Loss.ofContainer(127, "", 512), "no java here either");
      assertThat(run.conclude().getProblem())
          .contains("Workers cannot start", "no java here either");
    }
  }

  @Test
  void journalIgnoresWhatADeposedMasterStillWrites() throws Exception {
    JobRecord job = jobs.create(request(step -> {}), LocalJobs.control());
    try (JournalWriter deposed = job.journal().resume((run, entry) -> {})) {
      deposed.append(failureOf("early"));
      deposed.flush();
      try (JournalWriter successor = job.journal().resume((run, entry) -> {})) {
        deposed.append(failureOf("late"));
        successor.append(failureOf("next"));
      }
    }
    List<String> read = new ArrayList<>();
    job.journal().read((run, entry) -> read.add(run + " " + entry.getInput()));
    assertThat(read).containsExactly("1 early", "2 next");
  }

  @Test
  void recordOfANewerFormatIsRefusedByName() throws Exception {
    JobRecord job = jobs.create(request(step -> {}), LocalJobs.control());
    Status status = job.status();
    try (DataFileWriter<Status> file = new DataFileWriter<>(Codec.of(Status.class).writer())) {
      OutputStream out =
          jobs.keep().create(job.path().child("status.avro"), CreateOptions.OVERWRITE);
      file.setMeta("ff.format", 2).create(status.getSchema(), out).append(status);
    }
    assertThatIOException()
        .isThrownBy(job::status)
        .withMessageContaining("status.avro has format version 2");
  }

  private static Entry failureOf(String input) {
    return new Entry(
        0, 0L, 0, input, null, "host", 0L, Outcome.newBuilder().build(), "", List.of(), "", null);
  }

  private static Caller caller(Invitation invitation) throws IOException {
    return new Caller(
        List.of(URI.create(invitation.getMaster())),
        "the master",
        AccessToken.parse(invitation.getToken()).orElseThrow(),
        jobs.cluster().configuration());
  }

  /** Nobody, another user, a worker of another master, and an altered token. */
  private List<String> strangers(JobRun run) throws IOException {
    JobRecord other = jobs.create(request(step -> {}), LocalJobs.control());
    String own = run.invitation().getToken();
    try (JobRun ended =
        new JobRun(jobs.cluster().configuration(), jobs.keep(), other, "127.0.0.1", directory, 1)) {
      return List.of(
          "",
          AccessToken.generate("bob").text(),
          ended.invitation().getToken(),
          own.substring(0, own.length() - 1) + (own.endsWith("0") ? "1" : "0"));
    }
  }

  private static Poll idle(String worker) {
    return new Poll(worker, List.of(), null, false, List.of());
  }

  private static String reason(Request.Builder request) throws Exception {
    Status status = jobs.run(request);
    assertThat(status.getFailedSteps().get(0).getAttempts()).isOne();
    return status.getFailedSteps().get(0).getReason();
  }
}
