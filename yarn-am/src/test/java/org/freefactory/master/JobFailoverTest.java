package org.freefactory.master;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.freefactory.master.LocalJobs.logs;
import static org.freefactory.master.Scripted.shuffle;
import static org.freefactory.master.Scripted.write;

import java.nio.file.Path;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Future;
import org.freefactory.controller.ProcessCluster;
import org.freefactory.job.JobRecord;
import org.freefactory.job.wire.Status;
import org.freefactory.master.Scripted.Body;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@Tag("slow")
class JobFailoverTest {
  @Test
  void killingTheActiveControllerCostsARunningJobOnlyAPause(@TempDir Path directory)
      throws Exception {
    CountDownLatch killed = new CountDownLatch(1);
    Queue<String> ran = new ConcurrentLinkedQueue<>();
    Body writer =
        step -> {
          ran.add(step.input());
          if (step.input().equals("2")) {
            step.log().println("before");
            killed.await();
            step.log().println("after");
          }
          write(step, 0, step.input());
          write(step, "large", step.input().repeat(20_000));
        };
    Map<String, String> settings = Map.of("keep.zookeeper.session", "4s", "keep.copies", "1");
    try (ProcessCluster cluster =
            ProcessCluster.start(directory.resolve("keep"), 1, 2, 1, settings);
        LocalJobs jobs = new LocalJobs(directory, cluster.configuration())) {
      JobRecord job =
          jobs.create(
              shuffle(5, writer, 1, Scripted::gather).setOutputName("/user/ann/out"),
              LocalJobs.control().setWorkers(1));
      Future<Status> run = jobs.start(job);
      await().until(() -> logs(job).contains("before"));
      cluster.activeController().kill();
      killed.countDown();

      Status status = run.get();
      assertThat(jobs.output(status)).containsEntry("0", "01234");
      assertThat(jobs.keep().key(jobs.keep().resolve("out"))).hasToString(status.getOutput());
      assertThat(ran).containsExactly("0", "1", "2", "3", "4");
      assertThat(logs(job)).endsWith("succeeded\nbefore\nafter\n");
      assertThat(job.status()).isEqualTo(status);
    }
  }
}
