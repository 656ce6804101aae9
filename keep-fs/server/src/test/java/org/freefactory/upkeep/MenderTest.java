package org.freefactory.upkeep;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.BooleanSupplier;
import java.util.stream.Stream;
import org.freefactory.blocks.BlockAdmin;
import org.freefactory.blocks.Roster;
import org.freefactory.blocks.Server;
import org.freefactory.blocks.Storage;
import org.freefactory.blockserver.Samples;
import org.freefactory.manifest.Locator;
import org.freefactory.upkeep.Task.Reason;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Carries out tasks on real servers after the world has changed under the plan. */
class MenderTest {
  private static Site site;
  private static Roster roster;
  private static BlockAdmin admin;

  private final Setbacks setbacks = new Setbacks(Duration.ofHours(1));
  private final byte[] bytes = Samples.fresh(20_000);
  private final Locator block = Locator.of(bytes);

  @BeforeAll
  static void start(@TempDir Path directory) throws IOException {
    site = new Site(directory, 3);
    roster = site.keep.blocks().roster();
    admin = new BlockAdmin(site.cluster.configuration(), roster.clusterId(), roster::pass);
  }

  @AfterAll
  static void stop() throws IOException {
    admin.close();
    site.close();
  }

  @BeforeEach
  void storeThreeCopies() throws IOException {
    site.keep.blocks().write(bytes, Storage.durable(3));
  }

  @Test
  void copyThatAWriterHasCountedSinceThePlanStays() throws Exception {
    Task stale = drop(block, 3, 1, 2);
    site.keep.blocks().write(bytes, Storage.durable(3));

    mend(stale);
    assertThat(site.holders(block)).containsExactly(1, 2, 3);
    mend(drop(block, 3, 1, 2));
    assertThat(site.holders(block)).containsExactly(1, 2);
  }

  @Test
  void twoControllersCannotEachDropTheOthersKeeper() throws Exception {
    mend(drop(block, 3, 1));
    Task deposed = drop(block, 1, 2);

    mend(drop(block, 2, 1));
    mend(deposed);

    assertThat(site.goodHolders(block)).contains(1);
  }

  @Test
  void keeperThatHasRottedIsMendedBeforeTheLastGoodCopyGoes() throws Exception {
    Task task = drop(block, 3, 1, 2);
    Samples.flipByte(site.file(1, block), 12_345);
    Files.delete(site.file(2, block));

    mend(task);

    assertThat(site.goodHolders(block)).containsExactly(1, 2);
  }

  @Test
  void nothingIsDroppedIfTheReplacementCannotBeMade() throws Exception {
    // Its address now belongs to another server.
    Server gone = new Server("keep-9", server(1).uri(), "host", "/r", 1, 0, "");
    List<Copy> copies = copies(block);

    mend(
        new Task(
            block,
            Reason.MISPLACED,
            true,
            copies,
            List.of(gone),
            List.of(server(1), gone),
            copies.subList(1, 3)));

    assertThat(site.holders(block)).containsExactly(1, 2, 3);
  }

  @Test
  void surplusStaysWhenCopiesMayHaveBeenRaised() throws Exception {
    mend(drop(block, 3, 1, 2), () -> true, () -> false);

    assertThat(site.holders(block)).containsExactly(1, 2, 3);
  }

  @Test
  void controllerInDoubtStopsBetweenCopyAndDrop() throws Exception {
    mend(drop(block, 3, 1, 2));
    List<Copy> copies = copies(block);
    Task move =
        new Task(
            block,
            Reason.MISPLACED,
            true,
            copies,
            List.of(server(3)),
            List.of(server(2), server(3)),
            copies.subList(0, 1));

    mend(move, () -> false, () -> true);
    assertThat(site.holders(block)).containsExactly(1, 2);
    mend(move, () -> !site.holders(block).contains(3), () -> true);
    assertThat(site.holders(block)).containsExactly(1, 2, 3);
  }

  @Test
  void differentBlocksWithOneDigestBothStay() throws Exception {
    Samples.Twins twins = Samples.twins(20_000);
    Locator shared = Locator.of(twins.first());
    Files.write(site.file(1, shared), twins.first());
    Files.write(site.file(2, shared), twins.second());

    mend(drop(shared, 2, 1));

    assertThat(site.file(1, shared)).hasBinaryContent(twins.first());
    assertThat(site.file(2, shared)).hasBinaryContent(twins.second());
    assertThat(setbacks.obstacles().twins()).containsExactly(shared);
  }

  @Test
  void rottedChecksumIsNotTakenForATwin() throws Exception {
    Path checksums = site.file(3, block).resolveSibling(block.md5() + ".crc");
    Samples.flipByte(checksums, Files.size(checksums) - 1);

    mend(drop(block, 3, 1, 2));

    assertThat(site.holders(block)).containsExactly(1, 2);
    assertThat(setbacks.obstacles().twins()).isEmpty();
  }

  private void mend(Task task) throws InterruptedException {
    mend(task, () -> true, () -> true);
  }

  private void mend(Task task, BooleanSupplier valid, BooleanSupplier wantsUnchanged)
      throws InterruptedException {
    new Mender(admin, setbacks, new Counters(), new ReentrantLock())
        .mend(task, new Pass(new Throttle(0, System::nanoTime), valid, wantsUnchanged));
  }

  /** Plans, from the listings as they are now, to drop one copy. */
  private static Task drop(Locator block, int from, Integer... keepers) throws IOException {
    List<Copy> copies = copies(block);
    return new Task(
        block,
        Reason.SURPLUS,
        true,
        copies,
        List.of(),
        Stream.of(keepers).map(MenderTest::server).toList(),
        copies.stream().filter(copy -> copy.server().equals(server(from))).toList());
  }

  private static List<Copy> copies(Locator block) throws IOException {
    List<Copy> copies = new ArrayList<>();
    for (Server server : roster.servers()) {
      admin.index(
          server,
          block.md5().toString(),
          listed -> copies.add(new Copy(server, true, listed.stamp(), listed.age().toMillis())));
    }
    return copies;
  }

  private static Server server(int number) {
    return roster.servers().get(number - 1);
  }
}
