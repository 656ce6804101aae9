package org.freefactory.console.jobs;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.Map;
import org.freefactory.console.TestConsole;
import org.freefactory.controller.TestCluster;
import org.freefactory.job.JobId;
import org.freefactory.job.JobRecord;
import org.freefactory.job.wire.Code;
import org.freefactory.job.wire.CodeKind;
import org.freefactory.job.wire.Control;
import org.freefactory.job.wire.Request;
import org.freefactory.job.wire.State;
import org.freefactory.job.wire.Status;
import org.freefactory.keep.Keep;
import org.freefactory.manifest.Key;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The jobs' function does not ship, so a replay fails before it needs YARN. */
class ReplayChoiceTest {
  @Test
  void trialsAndRecordsThatHaveJustGoneArePassedOver(@TempDir Path directory) throws IOException {
    try (TestCluster cluster = TestCluster.start(directory, 1);
        Keep keep = Keep.connect(cluster.configuration())) {
      // The oldest is listed last, and the note on it comes just before the replays.
      keep.mkdirs(new JobRecord(keep, JobId.at(Instant.EPOCH)).path());
      JobRecord expiring = succeeded(keep, 1, request("expiring"));
      succeeded(keep, 2, request("trial").setScratch(true));
      JobRecord kept = succeeded(keep, 3, request("kept"));
      TestConsole.Outcome replay =
          TestConsole.on(cluster.configuration())
              .watchingErrors(note -> delete(keep, expiring))
              .run("job", "replay");
      assertThat(replay.out()).isEqualTo(kept.id() + "  kept  failed  kept no longer ships\n");
      assertThat(replay.err()).contains("There is no job " + expiring.id());
    }
  }

  private static Request.Builder request(String function) {
    String empty = Key.EMPTY.toString();
    return Request.newBuilder()
        .setCode(new Code(function, CodeKind.BUILT_IN, empty, "", "", "", "", "", false))
        .setInput(empty)
        .setKnobs(Map.of())
        .setToolClass("none");
  }

  private static JobRecord succeeded(Keep keep, int second, Request.Builder request)
      throws IOException {
    JobRecord job = new JobRecord(keep, JobId.at(Instant.ofEpochSecond(second)));
    Status status =
        Status.newBuilder().setState(State.SUCCEEDED).setOutput(Key.EMPTY.toString()).build();
    job.create(request.build(), Control.newBuilder().build(), status, null, Duration.ofDays(1));
    return job;
  }

  private static void delete(Keep keep, JobRecord job) {
    try {
      keep.delete(job.path());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
