package org.freefactory.master;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.freefactory.controller.Probe.assertDenied;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.apache.curator.framework.CuratorFramework;
import org.apache.curator.framework.CuratorFrameworkFactory;
import org.apache.curator.retry.RetryOneTime;
import org.freefactory.controller.Probe;
import org.freefactory.controller.TestCluster;
import org.freefactory.job.JobIndex;
import org.freefactory.job.JobRecord;
import org.freefactory.job.wire.Request;
import org.freefactory.job.wire.Status;
import org.freefactory.job.wire.Wish;
import org.freefactory.keep.CreateOptions;
import org.freefactory.keep.Keep;
import org.freefactory.keep.wire.Right;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Key;
import org.freefactory.manifest.TreePath;
import org.freefactory.step.Bucket;
import org.freefactory.step.Step;
import org.freefactory.step.StepFunction;
import org.freefactory.submit.JobClient;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Jobs of Ann's, and what Bob and a superuser can do about them. */
class JobRightsTest {
  @TempDir Path directory;

  /** Waits out the signatures that it was given, and then hands its files back. */
  public static final class Late implements StepFunction {
    @Override
    public String name() {
      return "late";
    }

    @Override
    public String description() {
      return "Reads its files late.";
    }

    @Override
    public void run(Step step) throws IOException, InterruptedException {
      if (step.level() == 0) {
        step.queue(1, "", step.files().subList(1, 2));
        return;
      }
      Thread.sleep(Long.parseLong(step.knobs().get("millis")));
      try (InputStream in = step.files().get(0).open();
          OutputStream out = step.create("copy")) {
        in.transferTo(out);
      }
      step.include(step.manifest());
    }
  }

  /** Hands one piece from the first step to the second. */
  public static final class Shuffle implements StepFunction {
    static volatile boolean failing;

    @Override
    public String name() {
      return "shuffle";
    }

    @Override
    public String description() {
      return "Reads a bucket, unless it is told to fail.";
    }

    @Override
    public void run(Step step) throws IOException {
      if (step.level() == 0) {
        step.write(0).write("piece".getBytes(UTF_8));
        step.queue(1, "", List.of(), List.of(new Bucket(0, 0)));
      } else if (failing) {
        throw new IOException("Not yet");
      } else {
        step.read(step.buckets().get(0)).transferTo(step.create("out"));
      }
    }
  }

  private static Request.Builder request(LocalJobs jobs, int millis) throws IOException {
    return LocalJobs.request(new Late(), jobs.store(Map.of("a", "one", "b", "two")), Map.of())
        .setKnobs(Map.of("millis", "" + millis))
        .setReuse(true);
  }

  @Test
  void stepOutlivesItsSignaturesAndIsReusedAfterThem() throws Exception {
    try (LocalJobs jobs =
        new LocalJobs(
            directory, 1, Map.of("keep.signature.life", "5s", "keep.blocks.patience", "5s"))) {
      Map<String, String> expected = Map.of("b", "two", "copy", "two");
      assertThat(jobs.output(jobs.run(request(jobs, 5500)))).isEqualTo(expected);
      long ended = System.nanoTime();
      await()
          .atMost(Duration.ofMinutes(1))
          .until(() -> System.nanoTime() - ended > Duration.ofSeconds(5).toNanos());

      Status again = jobs.run(request(jobs, 5500));
      assertThat(jobs.output(again)).isEqualTo(expected);
      assertThat(again.getReusedSteps()).isEqualTo(2);
    }
  }

  @Test
  void recordIsPrivateUntilSharedAndOnlyItsOwnerOrASuperuserControlsIt() throws Exception {
    try (LocalJobs jobs = new LocalJobs(directory);
        Keep bob = Keep.connect(TestCluster.naming("bob", jobs.configuration(), directory));
        Keep admin = Keep.connect(jobs.cluster().configuration());
        JobClient admins = new JobClient(admin, jobs::configuration)) {
      JobRecord job = jobs.create(request(jobs, 0), LocalJobs.control());
      JobRecord asBob = new JobRecord(bob, "ann", job.id());
      Probe.grant(jobs.keep(), "/user/ann", "user:bob", Right.READ, Right.LIST, Right.WRITE);
      assertDenied(asBob::status);
      assertDenied(() -> new JobIndex(bob, "ann").all());

      Probe.grant(jobs.keep(), "/" + job.path(), "user:bob", Right.READ, Right.LIST);
      assertThat(asBob.request()).isEqualTo(job.request());
      assertDenied(() -> LocalJobs.wish(asBob, Wish.KILL));

      JobRecord asAdmin = new JobRecord(admin, "ann", job.id());
      admins.resize(asAdmin, 7);
      assertThat(job.control().getWorkers()).isEqualTo(7);
      LocalJobs.wish(job, Wish.FREEZE);
      assertDenied(() -> admins.thaw(asAdmin, same -> same)).withMessageContaining("Only ann");
    }
  }

  @Test
  void piecesWhosePermitsAreVoidAreWrittenAgain() throws Exception {
    try (LocalJobs jobs = new LocalJobs(directory)) {
      Shuffle.failing = true;
      JobRecord job =
          jobs.create(
              LocalJobs.request(new Shuffle(), Key.EMPTY, Map.of()),
              LocalJobs.control().setAttempts(1));
      assertThat(jobs.start(job).get().getFailedSteps()).hasSize(1);
      try (CuratorFramework curator =
          CuratorFrameworkFactory.newClient(
              jobs.cluster().zooKeeper().getConnectString(), new RetryOneTime(1))) {
        curator.start();
        curator.delete().forPath("/keep/signing-keys");
      }
      jobs.cluster().restartController();
      jobs.cluster().stopServer(1);
      jobs.cluster().startServer(1);

      Shuffle.failing = false;
      try (LocalJobs later = new LocalJobs(directory, jobs.cluster().configuration())) {
        Status thawed = later.start(new JobRecord(later.keep(), job.id())).get();
        assertThat(later.output(thawed)).isEqualTo(Map.of("out", "piece"));
        assertThat(thawed.getRepeatedSteps()).isOne();
      }
    }
  }

  @Test
  void nothingThatAnotherUserWroteIsReused() throws Exception {
    try (LocalJobs jobs = new LocalJobs(directory);
        Keep bob = Keep.connect(TestCluster.naming("bob", jobs.configuration(), directory))) {
      JobRecord job = jobs.create(request(jobs, 0), LocalJobs.control());
      jobs.start(job).get();
      Probe.grant(jobs.keep(), "/" + job.path(), "user:bob", Right.READ, Right.LIST, Right.WRITE);
      TreePath journal = job.path().resolve(TreePath.of("journal", "00001.avro"));
      bob.graft(journal, (FileContent) bob.read(journal), CreateOptions.OVERWRITE);

      assertThat(jobs.run(request(jobs, 0)).getReusedSteps()).isZero();

      bob.mkdirs(bob.home(), 0777);
      Probe.chmod(bob, "/user/bob", 0777);
      jobs.keep().mkdirs(JobRecord.root(bob), 0777);
      assertDenied(() -> JobRecord.prepareRoot(bob)).withMessageContaining("belongs to ann");
    }
  }
}
