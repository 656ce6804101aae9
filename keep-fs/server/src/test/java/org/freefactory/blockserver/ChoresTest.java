package org.freefactory.blockserver;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;
import static org.freefactory.blockserver.Samples.MIB;
import static org.freefactory.blockserver.Samples.drain;
import static org.freefactory.blockserver.Samples.flipByte;
import static org.freefactory.blockserver.Samples.fresh;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.FutureTask;
import org.apache.hadoop.util.functional.CallableRaisingIOE;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.freefactory.blocks.BlockAdmin;
import org.freefactory.blocks.BlockClient;
import org.freefactory.blocks.Held;
import org.freefactory.blocks.MissingBlockException;
import org.freefactory.blocks.Refusal;
import org.freefactory.blocks.Server;
import org.freefactory.blocks.Storage;
import org.freefactory.blocks.StoredCopy;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Locator;
import org.freefactory.manifest.Segment;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The routes by which a cluster looks after its blocks, through their client. */
class ChoresTest {
  private static final Duration YEAR = Duration.ofDays(365);
  private static final Duration DAY = Duration.ofDays(1);

  private static BlockCluster cluster;
  private static BlockClient client;
  private static BlockAdmin admin;
  private static Server one;
  private static Server two;

  @BeforeAll
  static void start(@TempDir Path directory) throws Exception {
    cluster = new BlockCluster(directory, 2);
    client = cluster.client("keep.blocks.cache=0");
    admin = cluster.admin();
    one = cluster.server("keep-1");
    two = cluster.server("keep-2");
  }

  @AfterAll
  static void stop() throws IOException {
    cluster.close();
  }

  @Test
  void indexGivesClassStampAndAge() throws Exception {
    Locator durable = old(one, fresh(5000), YEAR);
    byte[] bytes = fresh(10);
    cluster.wire(one.id()).put(Locator.of(bytes).md5(), bytes, "Keep-Class", "scratch");

    StoredCopy listed = listed(one, durable);
    assertThat(listed.block()).isEqualTo(durable);
    assertThat(listed.durable()).isTrue();
    assertThat(listed.age().toDays()).isEqualTo(365);
    assertThat(listed.stamp())
        .isEqualTo(cluster.file("keep-1", "durable", durable).toFile().lastModified());
    assertThat(listed(one, Locator.of(bytes)).durable()).isFalse();
  }

  @Test
  void trashedCopyIsUnreadableUntilItIsRestoredAsNew() throws Exception {
    byte[] bytes = fresh(50_000);
    Locator block = old(one, bytes, YEAR);

    assertThat(admin.trash(one, listed(one, block))).isTrue();
    assertThat(index(one, block)).isEmpty();
    assertThatThrownBy(() -> read(block)).isInstanceOf(MissingBlockException.class);
    assertThat(trash(block)).singleElement().matches(copy -> copy.age().compareTo(DAY) < 0);

    assertThat(admin.restore(one, block)).isTrue();
    assertThat(read(block)).isEqualTo(bytes);
    assertThat(listed(one, block).age()).isLessThan(DAY);
    assertThat(trash(block)).isEmpty();
    assertThat(admin.restore(two, block)).isFalse();
  }

  @Test
  void copyThatRottedInTheTrashIsNotRestored() throws Exception {
    Locator block = old(one, fresh(50_000), YEAR);
    admin.trash(one, listed(one, block));
    flipByte(cluster.volume("keep-1").resolve("trash/" + block.md5()), 7);

    assertThat(admin.restore(one, block)).isFalse();
    assertThat(index(one, block)).isEmpty();
  }

  @Test
  void trashExpiresByItsTimeThereAndNotByTheBlocksAge() throws Exception {
    Locator recent = old(one, fresh(100), YEAR);
    Locator stale = old(one, fresh(200), YEAR);
    admin.trash(one, listed(one, recent));
    admin.trash(one, listed(one, stale));
    Files.setLastModifiedTime(
        cluster.volume("keep-1").resolve("trash/" + stale.md5()),
        FileTime.from(Instant.now().minus(DAY.multipliedBy(2))));

    assertThat(admin.emptyTrash(one, DAY)).isEqualTo(200);
    assertThat(admin.restore(one, stale)).isFalse();
    assertThat(admin.restore(one, recent)).isTrue();
  }

  @Test
  void everyKindOfWriteSavesAListedCopyEvenIfItsTimeIsAheadOfTheClock() throws Exception {
    for (int size : new int[] {100, 100_000}) {
      byte[] bytes = fresh(size);
      Locator block = Locator.of(bytes);
      List<CallableRaisingIOE<?>> writes =
          List.of(
              () -> client.write(bytes, Storage.DURABLE),
              () -> {
                client.promote(block, Storage.DURABLE);
                return block;
              },
              () -> {
                admin.copy(one, block, YEAR.multipliedBy(2));
                return block;
              });
      for (CallableRaisingIOE<?> write : writes) {
        for (Duration age : List.of(YEAR, DAY.negated())) {
          StoredCopy listed = listed(one, old(one, bytes, age));
          write.apply();

          assertThat(admin.trash(one, listed)).isFalse();
          assertThat(admin.dropSurplus(one, listed, List.of(two))).isFalse();
          assertThat(index(one, block)).hasSize(1);
        }
      }
    }
  }

  @Test
  void holdSavesListedCopiesRestoresTrashedOnesAndAnswersInOrder() throws Exception {
    StoredCopy listed = listed(one, old(one, fresh(100), YEAR));
    Locator trashed = old(one, fresh(50_000), YEAR);
    admin.trash(one, listed(one, trashed));
    byte[] scratch = fresh(10);
    cluster.wire(one.id()).put(Locator.of(scratch).md5(), scratch, "Keep-Class", "scratch");
    List<Locator> blocks =
        new ArrayList<>(Collections.nCopies(1500, new Locator(trashed.md5(), 64 * MIB)));
    blocks.addAll(0, List.of(listed.block(), trashed, Locator.of(scratch), Locator.of(fresh(9))));

    assertThat(admin.hold(one, blocks))
        .hasSize(1504)
        .startsWith(Held.DURABLE, Held.DURABLE, Held.SCRATCH, Held.ABSENT)
        .endsWith(Held.ABSENT);

    assertThat(admin.trash(one, listed)).isFalse();
    assertThat(listed(one, listed.block()).age()).isLessThan(DAY);
    assertThat(read(trashed)).hasSize(50_000);
  }

  @Test
  void writeThatRacesTheTrashIsNeverLost() throws Exception {
    for (int round = 0; round < 100; round++) {
      byte[] bytes = fresh(round % 2 == 0 ? 100 : 20_000);
      StoredCopy listed = listed(one, old(one, bytes, YEAR));

      race(() -> admin.trash(one, listed), () -> client.write(bytes, Storage.DURABLE));

      assertThat(listed(one, listed.block()).age()).isLessThan(DAY);
    }
  }

  @Test
  void repairKeepsTheBlocksAge() throws Exception {
    Locator block = old(one, fresh(50_000), YEAR);

    admin.copy(two, block, listed(one, block).age());

    assertThat(listed(two, block).age().toDays()).isEqualTo(365);
    assertThat(listed(one, block).age().toDays()).isEqualTo(365);
  }

  @Test
  void keeperIsMendedAndTakesOverTheAgeOfTheCopyThatIsDropped() throws Exception {
    byte[] bytes = fresh(50_000);
    Locator block = old(one, bytes, YEAR);
    old(two, bytes, DAY);
    assertThat(admin.dropSurplus(two, listed(two, block), List.of(one))).isTrue();
    assertThat(listed(one, block).age().toDays()).isOne();

    old(two, bytes, DAY);
    flipByte(cluster.file("keep-1", "durable", block), 30_000);
    assertThat(admin.dropSurplus(two, listed(two, block), List.of(one))).isTrue();
    assertThat(index(two, block)).isEmpty();
    assertThat(read(block)).isEqualTo(bytes);
  }

  @Test
  void twoControllersThatDropEachOthersKeeperLeaveACopy() throws Exception {
    for (int round = 0; round < 50; round++) {
      byte[] bytes = fresh(100);
      StoredCopy first = listed(one, old(one, bytes, YEAR));
      StoredCopy second = listed(two, old(two, bytes, YEAR));

      race(() -> dropUnlessOvertaken(one, first, two), () -> dropUnlessOvertaken(two, second, one));

      assertThat(read(first.block())).isEqualTo(bytes);
    }
  }

  @Test
  void otherBytesUnderTheSameDigestAreNoKeeper() throws Exception {
    Samples.Twins twins = Samples.twins(5000);
    Locator block = old(one, twins.first(), YEAR);
    old(two, twins.second(), YEAR);

    assertThatThrownBy(() -> admin.dropSurplus(one, listed(one, block), List.of(two)))
        .hasMessageContaining("MD5 collision");
    assertThat(cluster.holders("durable", block)).hasSize(2);
  }

  @Test
  void scrubOnRequestNamesTheBadCopiesAndLeavesTimesAlone() throws Exception {
    Locator good = old(two, fresh(50_000), YEAR);
    Locator flipped = old(two, fresh(50_000), YEAR);
    Locator cut = old(two, fresh(50_000), YEAR);
    Locator unreadable = old(two, fresh(50_000), YEAR);
    flipByte(cluster.file("keep-2", "durable", flipped), 49_999);
    Files.write(cluster.file("keep-2", "durable", cut), new byte[0]);
    // It can be opened, and a read fails, as with a bad sector.
    Files.delete(cluster.file("keep-2", "durable", unreadable));
    Files.createFile(
        Files.createDirectory(cluster.file("keep-2", "durable", unreadable)).resolve("x"));
    long stamp = listed(two, good).stamp();

    assertThat(admin.scrub(two, ""))
        .map(Locator::md5)
        .containsExactlyInAnyOrder(flipped.md5(), cut.md5(), unreadable.md5());

    assertThat(index(two, flipped)).isEmpty();
    assertThat(admin.check(two, flipped)).isFalse();
    assertThat(admin.check(two, good)).isTrue();
    assertThat(listed(two, good).stamp()).isEqualTo(stamp);
    await().until(() -> cluster.server("keep-2").report().damaged() == 3);
  }

  @Test
  void scratchGoesWithItsLastHolderAndNothingElseDoes() throws Exception {
    Storage job = Storage.scratch("job-1");
    Locator own = write(fresh(50_000), job);
    Locator shared = write(fresh(50_000), job, Storage.scratch("job-2"));
    Locator trialAfter = write(fresh(100), job, Storage.SCRATCH);
    Locator trialBefore = write(fresh(100), Storage.SCRATCH, job);
    Locator promoted = write(fresh(100), job, Storage.DURABLE);
    Locator durable = write(fresh(100), Storage.DURABLE, job);

    client.release("job-1");
    assertThat(cluster.holders("scratch", own)).isEmpty();
    assertThat(cluster.holders("scratch", shared)).hasSize(1);

    client.release("job-2");
    assertThat(cluster.holders("scratch", shared)).isEmpty();
    assertThat(List.of(trialAfter, trialBefore))
        .allMatch(block -> cluster.holders("scratch", block).size() == 1);
    assertThat(List.of(promoted, durable))
        .allMatch(block -> cluster.holders("durable", block).size() == 2);
  }

  @Test
  void anotherClusterAndAnUnaddressedRequestDeleteNothing() throws Exception {
    StoredCopy listed = listed(one, old(one, fresh(100), YEAR));
    try (BlockAdmin stranger =
        new BlockAdmin(cluster.configuration(), "an-empty-zookeeper", cluster.roster()::pass)) {
      for (ThrowingCallable call :
          List.<ThrowingCallable>of(
              () -> stranger.index(one, "", copy -> {}),
              () -> stranger.trash(one, listed),
              () -> stranger.dropSurplus(one, listed, List.of(two)),
              () -> stranger.emptyTrash(one, Duration.ZERO))) {
        assertThatThrownBy(call)
            .isInstanceOfSatisfying(Refusal.class, e -> assertThat(e.status()).isEqualTo(421));
      }
    }
    Wire wire = cluster.wire(one.id());
    for (String action : List.of("/trash", "/drop")) {
      assertThat(
              wire.send("POST", listed.block() + action, "Keep-Stamp", "" + listed.stamp()).body())
          .contains("Keep-Server is missing");
    }
    assertThat(wire.send("DELETE", "trash", "Keep-Age", "0").statusCode()).isEqualTo(400);
    assertThat(wire.send("PUT", listed.block(), "Keep-Age", "-5").statusCode()).isEqualTo(400);
    assertThat(listed(one, listed.block()).stamp()).isEqualTo(listed.stamp());
  }

  /** A keeper that has lost its copy and finds no source refuses, which is as good as false. */
  private static boolean dropUnlessOvertaken(Server from, StoredCopy listed, Server keeper)
      throws IOException {
    try {
      return admin.dropSurplus(from, listed, List.of(keeper));
    } catch (Refusal e) {
      assertThat(e.status()).isEqualTo(404);
      return false;
    }
  }

  private static void race(Callable<?> first, Callable<?> second) throws Exception {
    FutureTask<?> other = new FutureTask<>(first);
    new Thread(other).start();
    second.call();
    other.get();
  }

  private static Locator old(Server server, byte[] bytes, Duration age) throws Exception {
    Locator block = Locator.of(bytes);
    assertThat(cluster.wire(server.id()).put(block.md5(), bytes).statusCode()).isEqualTo(200);
    cluster.backdate(server.id(), "durable", block, age);
    return block;
  }

  private static Locator write(byte[] bytes, Storage... times) throws IOException {
    for (Storage storage : times) {
      client.write(bytes, storage);
    }
    return Locator.of(bytes);
  }

  private static byte[] read(Locator block) throws IOException {
    return drain(client.open(FileContent.of(Segment.whole(block))));
  }

  private static List<StoredCopy> index(Server server, Locator block) throws IOException {
    List<StoredCopy> copies = new ArrayList<>();
    admin.index(server, block.md5().toString(), copies::add);
    return copies;
  }

  private static StoredCopy listed(Server server, Locator block) throws IOException {
    List<StoredCopy> copies = index(server, block);
    assertThat(copies).hasSize(1);
    return copies.get(0);
  }

  private static List<StoredCopy> trash(Locator block) throws IOException {
    List<StoredCopy> copies = new ArrayList<>();
    admin.listTrash(one, copies::add);
    return copies.stream().filter(copy -> copy.block().equals(block)).toList();
  }
}
