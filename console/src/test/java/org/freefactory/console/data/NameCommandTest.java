package org.freefactory.console.data;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.attribute.FileTime;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.freefactory.console.TestConsole.Outcome;
import org.junit.jupiter.api.Test;

class NameCommandTest extends OnCluster {
  @Test
  void withoutIfItOnlyCreates() throws IOException {
    String first = keyOf("first");
    ff.run("name", "set", name, first).result();

    assertThat(ff.run("name", "set", name, keyOf("second")).failure())
        .contains("already exists", "--if " + first);
    assertThat(ff.run("key", name).result()).isEqualTo(first);
  }

  @Test
  void ofSixteenRacersOneWinsAndTheOthersLearnItsKey() throws Exception {
    String old = keyOf("old");
    ff.run("name", "set", name, old).result();
    List<Callable<Outcome>> racers = new ArrayList<>();
    for (int i = 0; i < 16; i++) {
      String key = keyOf("racer " + i);
      racers.add(() -> ff.run("name", "set", name, key, "--if", old));
    }

    List<Outcome> outcomes = new ArrayList<>();
    ExecutorService threads = Executors.newCachedThreadPool();
    try {
      for (Future<Outcome> outcome : threads.invokeAll(racers)) {
        outcomes.add(outcome.get());
      }
    } finally {
      threads.shutdown();
    }

    String winner = ff.run("key", name).result();
    assertThat(outcomes)
        .filteredOn(outcome -> outcome.code() != 0)
        .hasSize(15)
        .allSatisfy(loser -> assertThat(loser.failure()).contains("now has the key " + winner));
    assertThat(column("key", "name", "log", name)).containsExactly(old, winner);
  }

  @Test
  void rollingBackAddsAVersionWithTheOldFilesAndTimes() throws IOException {
    Files.setLastModifiedTime(folder.write("file", "one"), FileTime.fromMillis(86_400_000));
    String first = ff.run("put", folder, name).result();
    String second = ff.run("put", folder.write("file", "two"), name).result();

    ff.run("name", "set", name, first, "--if", second).result();

    assertThat(column("key", "name", "log", name)).containsExactly(first, second, first);
    assertThat(ff.run("name", "log", name).result().lines().toList().get(1))
        .startsWith("   2  " + second);
    assertThat(ff.run("cat", name + "/file", name + "/.snapshot/@2/file").out())
        .isEqualTo("onetwo");
    assertThat(column("modified", "ls", name)).containsExactly("1970-01-02T00:00:00Z");
  }

  @Test
  void namesAreListedUntilDeleted() throws IOException {
    String key = keyOf("file");
    ff.run("name", "set", name + "/a\nb", key).result();
    ff.run("name", "set", name + "/c", key).result();

    assertThat(ff.run("name", "list", name).result().lines())
        .allMatch(line -> line.startsWith(key))
        .map(line -> line.substring(line.indexOf('/')))
        .containsExactly(name + "/a\\nb", name + "/c");
    ff.run("name", "delete", name + "/c").result();
    assertThat(column("name", "name", "list", name)).containsExactly(name + "/a\nb");
  }

  @Test
  void badKeysAndMissingNamesAreRefused() throws IOException {
    String unknown = "0".repeat(32) + "+45";
    String key = keyOf("file");

    assertThat(ff.run("name", "set", name, "abc").misuse()).contains("'abc' is not a key");
    assertThat(ff.run("name", "set", name, unknown).failure()).contains(unknown);
    assertThat(ff.run("name", "set", name, key, "--if", key).failure()).contains("leave out --if");
    assertThat(ff.run("name", "log", name).failure()).contains(name);
    assertThat(ff.run("name", "delete", name).failure()).contains(name);
  }

  private String keyOf(String file) throws IOException {
    return ff.run("put", folder.write(file, "foo")).result();
  }
}
