package org.freefactory.console.jobs;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.apache.hadoop.conf.Configuration;
import org.freefactory.console.TestConsole;
import org.freefactory.controller.TestCluster;
import org.freefactory.job.JobRecord;
import org.freefactory.job.wire.Code;
import org.freefactory.job.wire.CodeKind;
import org.freefactory.job.wire.Control;
import org.freefactory.job.wire.Request;
import org.freefactory.keep.Keep;
import org.freefactory.manifest.Key;
import org.freefactory.manifest.Md5;
import org.freefactory.submit.JobClient;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Where the bytes of a job on YARN are: in buckets, in scratch, or on another cluster. */
@Tag("slow")
class JobStorageTest extends WithFactory {
  /** Keep with no YARN. */
  private static TestCluster lab;

  @BeforeAll
  static void startLab() throws IOException {
    lab = TestCluster.start(directory.resolve("lab"), 1);
  }

  @AfterAll
  static void stopLab() throws IOException {
    lab.close();
  }

  @Test
  void bucketExample() throws Exception {
    Outside.installed("/usr/bin/python3", "python3");
    Path input = factory.folder(Map.of("a", "to be or\nnot to be\n", "b/c", "be quick\n"));
    String counts =
        factory.ff().run("run", "../docs/examples/word-frequency", input, "--print").result();
    assertThat(counts.lines())
        .containsExactlyInAnyOrder("3 be", "2 to", "1 or", "1 not", "1 quick");
  }

  @Test
  void stepWritesAndReadsTwiceItsHeapInAThousandBuckets() throws Exception {
    String program =
        """
        #!/bin/bash
        set -e
        if [[ $MR_LEVEL == 0 ]]; then
          seq 35000000 | split -b 303889 -d -a 3 - part
          cat part* | md5sum >"$MR_OUT/written"
          for file in part*; do mv $file "$MR_BUCKETS_OUT/$((10#${file#part}))"; done
          echo 1:0/0-999 >"$MR_STEPS"
        else
          cd "$MR_BUCKETS_IN/0"
          cat $(seq 0 999) | md5sum >"$MR_OUT/read"
          cat * | wc -c >"$MR_OUT/size"
        fi
        """;
    Path function = factory.folder(Map.of("run", program));
    TestConsole ff = factory.ff();
    String key =
        ff.run("run", function, factory.folder(Map.of()), "--memory", "256m", "--attempts", 1)
            .result();
    assertThat(ff.run("cat", key + "/size").result()).isEqualTo("303888897");
    assertThat(ff.run("cat", key + "/read").result())
        .isEqualTo(ff.run("cat", key + "/written").result());
  }

  @Test
  void masterOfTheDefaultSizeHasRoomForTheMostPieces() throws Exception {
    String empty = Key.EMPTY.toString();
    String entry = Widest.class.getName();
    Request request =
        Request.newBuilder()
            .setCode(new Code("widest", CodeKind.BUILT_IN, empty, entry, "", "", "", "", false))
            .setInput(empty)
            .setKnobs(Map.of())
            .setToolClass("none")
            .build();
    try (Keep keep = Keep.connect(factory.configuration());
        JobClient client = new JobClient(keep, factory::configuration)) {
      JobRecord job = client.submit(request, Control.newBuilder().build());
      assertThat(factory.ff().run("job", "wait", job.id(), "--print").result())
          .isEqualTo("x".repeat(1000));
      assertThat(keep.list(job.path().child("journal")).toList()).as("masters").hasSize(1);
    }
  }

  @Test
  void trialStaysScratchUntilItIsNamedOrAskedForInEarnest() throws Exception {
    TestConsole ff = factory.ff();
    Path input = factory.folder(Map.of("f", "a trial"));
    String key = ff.run("exec", input, "--scratch", "--sh", "tr a-z A-Z").result();
    assertThat(ff.run("cat", key + "/f").result()).isEqualTo("A TRIAL");
    assertThat(copies("a trial")).containsExactly("scratch");
    assertThat(copies("A TRIAL")).containsExactly("scratch");
    assertThat(factory.show(key).get("scratch").asBoolean()).isTrue();

    assertThat(ff.run("exec", input, "--scratch", "--sh", "tr a-z A-Z").result()).isEqualTo(key);
    assertThat(copies("A TRIAL")).containsExactly("scratch");

    ff.run("exec", input, "--scratch", "--sh", "tr a-z A-Z", "-o", "good").result();
    assertThat(copies("A TRIAL")).containsExactly("durable", "durable");
    assertThat(copies("a trial")).containsExactly("scratch");

    ff.run("exec", input, "--sh", "tr a-z A-Z").result();
    assertThat(copies("a trial")).containsExactly("durable", "durable");
  }

  @Test
  void jobReadsInputsOfAnotherCluster() throws Exception {
    TestConsole there = TestConsole.on(lab.configuration());
    String key = there.run("put", factory.folder(Map.of("f", "far ")), "/far").result();
    there.run("put", factory.folder(Map.of("g", "away", "h", "unwanted")), "/away").result();
    TestConsole ff =
        factory.ff(Map.of("keep.controllers.lab", lab.configuration().get("keep.controllers")));
    assertThat(
            ff.run(
                    "exec",
                    "keep://lab/far",
                    "--with=w=keep://lab/away/g",
                    "--print",
                    "--sh",
                    "cat - w/*")
                .result())
        .isEqualTo("far away");
    assertThat(factory.latestJob().get("input").asText()).isEqualTo(key);
    assertThat(ff.run("run", "zhash", "keep://lab/missing").failure()).contains("missing");
    assertThat(ff.run("run", "zhash", "keep://other/far").failure())
        .contains("Unknown cluster 'other'");
  }

  @Test
  void jobIsSentToAnotherClusterAndFollowedThere() throws Exception {
    Configuration own = lab.configuration();
    own.set("keep.controllers.big", factory.configuration().get("keep.controllers"));
    own.set("ff.job.clusters", "empty=" + directory + ", big=" + factory.configurationDirectory());
    TestConsole ff = TestConsole.on(own);
    ff.run("put", factory.folder(Map.of("f", "mine, ")), "/mine").result();
    factory.ff().run("put", factory.folder(Map.of("g", "theirs")), "/theirs").result();

    String id =
        ff.run(
                "exec",
                "keep:///mine",
                "--cluster=big",
                "--with=w=keep://big/theirs",
                "--output=keep://big/both",
                "--detach",
                "--sh",
                "cat - w/g")
            .result();
    String key = ff.run("job", "wait", id, "--cluster", "big").result();
    assertThat(ff.run("cat", "keep://big/both/f").result()).isEqualTo("mine, theirs");
    assertThat(factory.show("/both").get("id").asText()).isEqualTo(id);
    assertThat(ff.run("job", "list", "--cluster", "big").result()).contains(id, key);
    assertThat(ff.run("job", "list").result()).isEmpty();

    assertThat(ff.run("job", "list", "--cluster", "small").misuse())
        .contains("Unknown cluster 'small'", "ff.job.clusters");
    assertThat(ff.run("job", "list", "--cluster", "empty").failure()).contains("no core-site.xml");
    assertThat(ff.run("run", "zhash", key, "--cluster=big", "-o", "keep:///here").misuse())
        .contains("keep:///here is not on the job's cluster, big");
  }

  /** Lists the class of each copy of the block that holds just this text. */
  private static List<String> copies(String text) {
    String md5 = Md5.of(text.getBytes(UTF_8)).toString();
    List<String> classes = new ArrayList<>();
    for (String kind : List.of("durable", "scratch")) {
      for (int server = 1; server <= 2; server++) {
        Path blocks = factory.storage().volume(server).resolve(kind);
        if (Files.exists(blocks.resolve(md5.substring(0, 2)).resolve(md5))) {
          classes.add(kind);
        }
      }
    }
    return classes;
  }
}
