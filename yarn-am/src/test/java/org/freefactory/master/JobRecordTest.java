package org.freefactory.master;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicBoolean;
import org.freefactory.job.JobRecord;
import org.freefactory.job.wire.Control;
import org.freefactory.job.wire.Request;
import org.freefactory.job.wire.Status;
import org.freefactory.job.wire.Wish;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Key;
import org.junit.jupiter.api.Assertions;
import org.junit.jupiter.api.Test;

class JobRecordTest extends WithJobs {
  private static Request.Builder request() {
    return LocalJobs.request(new Scripted(), Key.EMPTY, Map.of());
  }

  @Test
  void changeOfTheControlDoesNotUndoOneThatCameMeanwhile() throws Exception {
    JobRecord job = jobs.create(request(), LocalJobs.control());
    AtomicBoolean first = new AtomicBoolean(true);
    job.changeControl(
        control -> {
          if (first.getAndSet(false)) {
            Assertions.assertDoesNotThrow(() -> LocalJobs.wish(job, Wish.FREEZE));
          }
          return Control.newBuilder(control).setWorkers(7).build();
        });
    assertThat(job.control().getWish()).isEqualTo(Wish.FREEZE);
    assertThat(job.control().getWorkers()).isEqualTo(7);
  }

  @Test
  void ofTwoWhoReplaceOneStatusOnlyTheFirstDoes() throws Exception {
    JobRecord job = jobs.create(request(), LocalJobs.control());
    FileContent version = job.statusVersion();
    assertThat(job.replaceStatus(Status.newBuilder().setApplication("first").build(), version))
        .isTrue();
    assertThat(job.replaceStatus(Status.newBuilder().setApplication("second").build(), version))
        .isFalse();
    assertThat(job.status().getApplication()).isEqualTo("first");
  }

  @Test
  void changesOfTheControlThatComeTogetherAllCount() throws Exception {
    JobRecord job = jobs.create(request(), LocalJobs.control().setWorkers(0));
    List<Future<Control>> changes = new ArrayList<>();
    for (int i = 0; i < 12; i++) {
      changes.add(
          LocalJobs.inBackground(
              () ->
                  job.changeControl(
                      control ->
                          Control.newBuilder(control)
                              .setWorkers(control.getWorkers() + 1)
                              .build())));
    }
    for (Future<Control> change : changes) {
      change.get();
    }
    assertThat(job.control().getWorkers()).isEqualTo(12);
  }
}
