package org.freefactory.controller;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.apache.curator.test.InstanceSpec;
import org.apache.hadoop.conf.Configuration;
import org.apache.zookeeper.client.FourLetterWordMain;
import org.freefactory.rpc.Call;
import org.freefactory.rpc.Caller;
import org.freefactory.rpc.UnreachableException;
import org.freefactory.rpc.wire.Empty;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * A follower that hears nothing from its leader goes on answering reads for {@code syncLimit}
 * ticks, which here is five minutes. The majority could elect another controller long before.
 */
@Tag("slow")
class CutOffFollowerTest {
  private static final Duration LONG = Duration.ofSeconds(60);

  @TempDir private Path directory;
  private final List<Member> ensemble = new ArrayList<>();

  @AfterEach
  void stopEnsemble() {
    ensemble.forEach(Member::kill);
  }

  @Test
  void controllerStopsAnsweringThoughItsFollowerGoesOn() throws Exception {
    startEnsemble();
    Member follower =
        await()
            .atMost(LONG)
            .ignoreExceptions()
            .until(this::followers, found -> found.size() == 2)
            .get(0);
    Configuration configuration = new Configuration();
    configuration.set("keep.zookeeper", follower.address());
    configuration.set("keep.zookeeper.session", "4s");
    configuration.set("keep.controller.address", "127.0.0.1:0");
    try (Controller controller = Controller.start(configuration)) {
      configuration.set("keep.controllers", controller.uri().toString());
      try (Caller caller = Caller.toControllers(configuration)) {
        await().atMost(LONG).until(() -> answers(caller));
        List<Member> majority = ensemble.stream().filter(peer -> peer != follower).toList();

        for (Member peer : majority) {
          peer.pause();
        }

        await().atMost(Duration.ofSeconds(30)).until(() -> !answers(caller));
        assertThat(isFollowing(follower)).isTrue();
        for (Member peer : majority) {
          peer.resume();
        }
        await().atMost(LONG).until(() -> answers(caller));
      }
    }
  }

  private static boolean answers(Caller caller) throws IOException {
    try {
      caller.callOnce(Call.READY, new Empty(), LONG);
      return true;
    } catch (UnreachableException e) {
      return false;
    }
  }

  private List<Member> followers() throws Exception {
    List<Member> followers = new ArrayList<>();
    for (Member peer : ensemble) {
      if (isFollowing(peer)) {
        followers.add(peer);
      }
    }
    return followers;
  }

  private static boolean isFollowing(Member peer) throws Exception {
    return FourLetterWordMain.send4LetterWord("127.0.0.1", peer.port(), "srvr")
        .contains("Mode: follower");
  }

  private void startEnsemble() throws IOException {
    StringBuilder peers = new StringBuilder();
    for (int number = 1; number <= 3; number++) {
      peers.append(
          "server.%s=127.0.0.1:%s:%s\n"
              .formatted(number, InstanceSpec.getRandomPort(), InstanceSpec.getRandomPort()));
    }
    for (int number = 1; number <= 3; number++) {
      String name = "zookeeper-" + number;
      int port = InstanceSpec.getRandomPort();
      Path data = Files.createDirectories(directory.resolve(name));
      Files.writeString(data.resolve("myid"), number + "\n");
      Path file =
          Files.writeString(
              data.resolve("zoo.cfg"),
              """
              tickTime=500
              initLimit=40
              syncLimit=600
              preAllocSize=1024
              admin.enableServer=false
              clientPortAddress=127.0.0.1
              clientPort=%s
              dataDir=%s
              %s"""
                  .formatted(port, data, peers));
      List<String> command =
          List.of(
              Path.of(System.getProperty("java.home"), "bin", "java").toString(),
              "-Xmx96m",
              "-XX:TieredStopAtLevel=1",
              "-cp",
              System.getProperty("java.class.path"),
              Member.class.getName(),
              "zookeeper",
              file.toString());
      Member peer = new Member(name, port, directory.resolve(name + ".log"), command);
      ensemble.add(peer);
      peer.start();
    }
  }
}
