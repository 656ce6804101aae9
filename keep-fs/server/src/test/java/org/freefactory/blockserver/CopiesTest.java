package org.freefactory.blockserver;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.freefactory.blockserver.Samples.MIB;
import static org.freefactory.blockserver.Samples.drain;
import static org.freefactory.blockserver.Samples.flipByte;
import static org.freefactory.blockserver.Samples.fresh;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.FileTime;
import java.util.Arrays;
import java.util.List;
import org.freefactory.blocks.BlockClient;
import org.freefactory.blocks.CollisionException;
import org.freefactory.blocks.MissingBlockException;
import org.freefactory.blocks.Server;
import org.freefactory.blocks.Storage;
import org.freefactory.blocks.TooFewCopiesException;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Locator;
import org.freefactory.manifest.Segment;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Where the copies of a block go, and what happens when they go bad. */
class CopiesTest {
  private static BlockCluster cluster;
  private BlockClient client;

  @BeforeAll
  static void start(@TempDir Path directory) throws Exception {
    cluster = new BlockCluster(directory, 3);
  }

  @AfterAll
  static void stop() throws IOException {
    cluster.close();
  }

  @BeforeEach
  void connect() throws IOException {
    client = cluster.client();
  }

  @Test
  void copiesGoToTheFirstServersOfTheOrder() throws IOException {
    Locator usual = write(fresh(1000), Storage.DURABLE);
    Locator single = write(fresh(1000), Storage.durable(1));
    Locator manifest = write(fresh(1000), Storage.MANIFEST);
    Locator scratch = write(fresh(1000), Storage.SCRATCH);

    assertThat(cluster.holders("durable", usual)).isEqualTo(cluster.order(usual).subList(0, 2));
    assertThat(client.holders(usual)).map(Server::id).isEqualTo(cluster.order(usual).subList(0, 2));
    assertThat(cluster.holders("durable", single)).containsExactly(first(single));
    assertThat(cluster.holders("durable", manifest)).hasSize(3);
    assertThat(cluster.holders("scratch", scratch)).containsExactly(first(scratch));
    assertThat(cluster.holders("durable", scratch)).isEmpty();
  }

  @Test
  void moreCopiesThanServersIsAnError() {
    assertThatThrownBy(() -> client.write(fresh(10), Storage.durable(4)))
        .isInstanceOf(TooFewCopiesException.class)
        .hasMessageContainingAll("only 3 of 4 copies", "the cluster has 3 block servers");
  }

  @Test
  void bufferOfAnyKindGivesItsRemainingBytes() throws IOException {
    byte[] bytes = fresh(300_000);
    FileContent expected = whole(Locator.of(Arrays.copyOfRange(bytes, 7, 299_000)));
    ByteBuffer direct = ByteBuffer.allocateDirect(bytes.length).put(bytes);

    for (ByteBuffer buffer : List.of(direct, ByteBuffer.wrap(bytes))) {
      assertThat(client.write(buffer.limit(299_000).position(7), Storage.SCRATCH))
          .isEqualTo(expected);
      assertThat(buffer.position()).isEqualTo(7);
    }
    assertThat(client.write(new byte[0], Storage.DURABLE)).isEqualTo(FileContent.EMPTY);
  }

  @Test
  void storedBlockIsNotSentAgainButGetsANewTime() throws IOException {
    byte[] bytes = fresh(20_000);
    Locator block = write(bytes, Storage.DURABLE);
    FileTime longAgo = FileTime.fromMillis(1000);
    Files.setLastModifiedTime(firstFile(block), longAgo);
    BlockClient other = cluster.client();

    other.write(bytes, Storage.DURABLE);

    assertThat(client.traffic().sent()).isEqualTo(20_000);
    assertThat(other.traffic().sent()).isZero();
    assertThat(other.traffic().alreadyStored()).isEqualTo(20_000);
    assertThat(Files.getLastModifiedTime(firstFile(block))).isGreaterThan(longAgo);
  }

  @Test
  void duplicateCheckFindsARottedCopy() throws IOException {
    byte[] bytes = fresh(2 * MIB);
    Locator block = write(bytes, Storage.DURABLE);
    flipByte(firstFile(block), MIB);

    write(bytes, Storage.DURABLE);

    assertThat(firstFile(block)).hasBinaryContent(bytes);
  }

  @ParameterizedTest
  @ValueSource(ints = {100, 2 * MIB})
  void durableWritePromotesScratch(int size) throws IOException {
    byte[] bytes = fresh(size);
    Locator block = write(bytes, Storage.SCRATCH);

    write(bytes, Storage.DURABLE);
    write(bytes, Storage.SCRATCH);

    assertThat(cluster.holders("durable", block)).hasSize(2);
    assertThat(cluster.holders("scratch", block)).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(ints = {100, 2 * MIB})
  void promotionMakesAndMendsCopiesWithoutTheClient(int size) throws IOException {
    byte[] bytes = fresh(size);
    Locator block = write(bytes, Storage.SCRATCH);
    BlockClient other = cluster.client();

    other.promote(block, Storage.DURABLE);
    assertThat(cluster.holders("durable", block)).isEqualTo(cluster.order(block).subList(0, 2));
    assertThat(cluster.holders("scratch", block)).isEmpty();

    flipByte(firstFile(block), 50);
    other.promote(block, Storage.DURABLE);
    assertThat(firstFile(block)).hasBinaryContent(bytes);
    assertThat(other.traffic().sent() + other.traffic().fetched()).isZero();
  }

  @Test
  void promotingALostBlockFails() throws IOException {
    Locator block = write(fresh(100), Storage.SCRATCH);
    client.promote(block, Storage.DURABLE);
    for (String server : cluster.holders("durable", block)) {
      Files.delete(cluster.file(server, "durable", block));
    }

    assertThatThrownBy(() -> client.promote(block, Storage.DURABLE))
        .hasMessageContainingAll("only 0 of 2 copies", "keep-1: cannot fetch it");
  }

  @ParameterizedTest
  @ValueSource(ints = {128, 100_000})
  void bothOfTwoCollidingBlocksSurvive(int size) throws IOException {
    Samples.Twins twins = Samples.twins(size);
    Locator block = write(twins.first(), Storage.durable(1));

    FileContent second = client.write(twins.second(), Storage.durable(3));

    assertThat(second.segments()).map(Segment::length).containsExactly(1, size - 1);
    assertThat(drain(client.openVerified(second))).isEqualTo(twins.second());
    assertThat(drain(client.openVerified(whole(block)))).isEqualTo(twins.first());
    // The two servers that did not know the first block must not keep the second under its name.
    assertThat(cluster.holders("durable", block)).containsExactly(first(block));
    assertThatThrownBy(() -> client.write(twins.second(), Storage.MANIFEST))
        .isInstanceOf(CollisionException.class)
        .hasMessageContaining(block.md5().toString());
  }

  @ParameterizedTest
  @ValueSource(ints = {100, 100_000, 6 * MIB})
  void badCopyIsReportedAndTheNextIsRead(int size) throws IOException {
    byte[] bytes = fresh(size);
    Locator block = write(bytes, Storage.DURABLE);
    flipByte(firstFile(block), size - 1);

    assertThat(drain(client.open(whole(block)))).isEqualTo(bytes);
    assertThat(cluster.holders("durable", block)).containsExactly(cluster.order(block).get(1));
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 100, 8192, 100_001})
  void copyOfTheWrongLengthIsSetAside(int length) throws IOException {
    byte[] bytes = fresh(100_000);
    Locator block = write(bytes, Storage.DURABLE);
    Files.write(firstFile(block), Arrays.copyOf(bytes, length));

    assertThat(drain(client.open(whole(block)))).isEqualTo(bytes);
    assertThat(firstFile(block)).doesNotExist();
  }

  @Test
  void onlyCopyOutlivesTheLossOfItsChecksums() throws IOException {
    byte[] bytes = fresh(50 * 4096);
    Locator block = write(bytes, Storage.durable(1));
    Path checksums = checksums(block);
    byte[] good = Files.readAllBytes(checksums);
    byte[] rotted = good.clone();
    rotted[rotted.length - 1] ^= 1;

    for (byte[] bad : List.of(new byte[0], Arrays.copyOf(good, 20), rotted)) {
      Files.write(checksums, bad);
      assertThat(drain(cluster.client().open(whole(block)))).isEqualTo(bytes);
      assertThat(checksums).hasBinaryContent(good);
    }
    Files.delete(checksums);
    assertThat(drain(cluster.client().open(whole(block)))).isEqualTo(bytes);
  }

  @Test
  void md5CatchesWhatTheChecksumsVouchFor() throws IOException {
    for (boolean bySetting : new boolean[] {false, true}) {
      byte[] bytes = fresh(200_000);
      Locator block = write(bytes, Storage.DURABLE);
      Locator impostor = write(fresh(200_000), Storage.DURABLE);
      Files.copy(firstFile(impostor), firstFile(block), StandardCopyOption.REPLACE_EXISTING);
      Files.copy(checksums(impostor), checksums(block), StandardCopyOption.REPLACE_EXISTING);

      byte[] read =
          drain(
              bySetting
                  ? cluster.client("keep.blocks.verify=true").open(whole(block))
                  : client.openVerified(whole(block)));

      assertThat(read).isEqualTo(bytes);
      assertThat(firstFile(block)).doesNotExist();
    }
  }

  @Test
  void noGoodCopyIsAnErrorWithALineForEachServer() throws IOException {
    Locator block = write(fresh(20_000), Storage.DURABLE);
    List<String> order = cluster.order(block);
    flipByte(cluster.file(order.get(0), "durable", block), 10_000);
    flipByte(cluster.file(order.get(1), "durable", block), 10_000);

    assertThatThrownBy(() -> drain(client.open(whole(block))))
        .isInstanceOfSatisfying(
            MissingBlockException.class, e -> assertThat(e.block()).isEqualTo(block))
        .hasMessageContainingAll(
            "No good copy of block " + block,
            order.get(0) + ": checksum mismatch in bytes 0 to 20000",
            order.get(1) + ": checksum mismatch",
            order.get(2) + ": no such block");
  }

  private Locator write(byte[] bytes, Storage storage) throws IOException {
    assertThat(client.write(bytes, storage)).isEqualTo(whole(Locator.of(bytes)));
    return Locator.of(bytes);
  }

  private static FileContent whole(Locator block) {
    return FileContent.of(Segment.whole(block));
  }

  private static String first(Locator block) {
    return cluster.order(block).get(0);
  }

  private static Path firstFile(Locator block) {
    return cluster.file(first(block), "durable", block);
  }

  private static Path checksums(Locator block) {
    return firstFile(block).resolveSibling(block.md5() + ".crc");
  }
}
