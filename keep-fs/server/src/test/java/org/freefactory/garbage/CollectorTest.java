package org.freefactory.garbage;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.freefactory.garbage.Yard.fresh;
import static org.freefactory.garbage.Yard.holding;

import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.freefactory.blocks.BlockAdmin;
import org.freefactory.blocks.Roster;
import org.freefactory.blocks.Storage;
import org.freefactory.blocks.StoredCopy;
import org.freefactory.keep.CreateOptions;
import org.freefactory.keep.Entry;
import org.freefactory.keep.FileOutput;
import org.freefactory.keep.Keep;
import org.freefactory.keep.KeepPaths;
import org.freefactory.keep.garbage.Amount;
import org.freefactory.keep.garbage.Chore;
import org.freefactory.keep.garbage.SweepReport;
import org.freefactory.keep.wire.Rename;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Key;
import org.freefactory.manifest.Locator;
import org.freefactory.manifest.Md5;
import org.freefactory.manifest.Segment;
import org.freefactory.manifest.TreeBuilder;
import org.freefactory.manifest.TreePath;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** What a collection keeps and what it takes, when age protects nothing. */
class CollectorTest {
  private static Yard yard;
  private static Keep keep;

  @BeforeAll
  static void start(@TempDir Path directory) throws IOException {
    yard = new Yard(directory, "0s");
    keep = yard.keep;
  }

  @AfterAll
  static void stop() throws IOException {
    yard.close();
  }

  @Test
  void everyKindOfRootSurvivesAndTheRestGoes() throws IOException {
    byte[] version = fresh();
    byte[] current = fresh();
    byte[] snapshot = fresh();
    byte[] open = fresh();
    byte[] inPiece = fresh();
    byte[] deleted = fresh();
    yard.put("kept/name", version);
    yard.put("kept/name", current);
    keep.graft(TreePath.parse("kept/plain"), holding(yard.write(snapshot)));
    keep.snapshot(TreePath.parse("kept/plain"), "s");
    keep.delete(TreePath.parse("kept/plain/f"));
    TreeBuilder many = new TreeBuilder();
    for (int i = 0; i < 600; i++) {
      many.append(TreePath.of("empty" + i), FileContent.EMPTY);
    }
    keep.graft(TreePath.parse("kept/piece"), many.build());
    keep.graft(TreePath.parse("kept/piece/f"), yard.write(inPiece), CreateOptions.NEW);
    Key gone = yard.put("gone", deleted);
    keep.delete(TreePath.of("gone"));
    try (FileOutput out = keep.create(TreePath.parse("kept/open"), CreateOptions.NEW)) {
      out.write(open);
      out.hflush();

      yard.collectForGood();
      yard.cluster.restartController();
      yard.collectForGood();
      yard.cluster.restartController();

      assertThat(yard.read("kept/open")).isEqualTo(open);
    }
    assertThat(yard.read("kept/name/.snapshot/@1/f")).isEqualTo(version);
    assertThat(yard.read("kept/name/f")).isEqualTo(current);
    assertThat(yard.read("kept/plain/.snapshot/s/f")).isEqualTo(snapshot);
    assertThat(yard.read("kept/piece/f")).isEqualTo(inPiece);
    assertThat(yard.copies(deleted)).isEmpty();
    assertThat(yard.files(gone.md5())).isEmpty();
  }

  @Test
  void missingServerIsLeftOutAndTheJournalThatCannotBeSealedIsARoot() throws IOException {
    byte[] deleted = fresh();
    yard.put("brief", deleted);
    keep.rename(TreePath.parse("brief/f"), TreePath.parse("brief/g"));
    Segment run = yard.write(fresh()).segments().get(0);
    keep.graft(
        TreePath.parse("brief/spilled"),
        FileContent.of(Collections.nCopies(5000, run)),
        CreateOptions.NEW);
    keep.delete(TreePath.of("brief"));
    yard.cluster.stopServer(2);

    SweepReport report = yard.collectForGood();

    // To replay the journal it must read the manifest and the spilled edit, from the swept server.
    yard.cluster.restartController();
    yard.cluster.startServer(2);
    assertThat(report.getWarnings()).containsExactly("keep-2 was left out: stopped");
    assertThat(yard.files(Md5.of(deleted)))
        .singleElement()
        .matches(file -> file.startsWith(yard.cluster.volume(2)));
    yard.collectForGood();
    assertThat(yard.copies(deleted)).isEmpty();
  }

  @Test
  void unreadableManifestStopsTheWholeCollection() throws IOException {
    byte[] hidden = fresh();
    byte[] garbage = fresh();
    Key first = yard.put("damaged", hidden);
    yard.put("damaged", fresh());
    yard.write(garbage);
    yard.lose(first.md5());

    assertThatThrownBy(yard::collectForGood)
        .hasMessageContaining(
            "No block was collected, because keep:///damaged/.snapshot/@1 cannot be read");

    assertThat(yard.copies(hidden)).containsExactly("durable", "durable");
    assertThat(yard.copies(garbage)).containsExactly("durable", "durable");
    keep.names().delete(TreePath.of("damaged"));
    yard.collectForGood();
    assertThat(yard.copies(garbage)).isEmpty();
  }

  @ParameterizedTest
  @EnumSource(names = {"COLLECT", "EMPTY_TRASH"})
  void wantedBlockInTheTrashIsRescuedWhateverItsAge(Chore chore) throws IOException {
    byte[] bytes = fresh();
    yard.put("rescued", bytes);
    yard.collectForGood();
    Roster roster = keep.blocks().roster();
    try (BlockAdmin admin =
        new BlockAdmin(yard.cluster.configuration(), roster.clusterId(), roster::pass)) {
      List<StoredCopy> listed = new ArrayList<>();
      admin.index(roster.servers().get(0), Md5.of(bytes).toString(), listed::add);
      assertThat(admin.trash(roster.servers().get(0), listed.get(0))).isTrue();
    }

    assertThat(keep.garbage().run(chore).getRestored()).isEqualTo(new Amount(1L, 1000L));

    assertThat(yard.copies(bytes)).containsExactly("durable", "durable");
  }

  @Test
  void directoryExpiresUnlessItWasPutOffOrHoldsAName() throws IOException {
    byte[] bytes = fresh();
    keep.graft(TreePath.parse("records/due"), holding(yard.write(bytes)));
    keep.mkdirs(TreePath.parse("records/later"));
    yard.put("records/named/name", fresh());
    for (Entry entry : keep.list(TreePath.of("records")).toList()) {
      keep.expire(entry.path(), Instant.now());
    }
    keep.expire(TreePath.parse("records/later"), Instant.now().plusSeconds(3600));
    keep.copy(TreePath.parse("records/later"), TreePath.parse("records/copy"));

    assertThat(keep.garbage().run(Chore.DRY_RUN).getDirectoriesExpired()).isOne();
    assertThat(yard.read("records/due/f")).isEqualTo(bytes);
    assertThat(yard.collectForGood().getDirectoriesExpired()).isOne();

    assertThat(keep.list(TreePath.of("records")).toList())
        .extracting(entry -> entry.path().name())
        .containsExactly("copy", "later", "named");
    assertThat(yard.copies(bytes)).isEmpty();
    assertThatThrownBy(() -> keep.expire(TreePath.parse("records/named/name"), Instant.now()))
        .hasMessageContaining("outside names");
  }

  @Test
  void movedDirectoryNoLongerExpires() throws IOException {
    byte[] bytes = fresh();
    for (String record : List.of("jobs/one", "jobs/many/two", "jobs/draft")) {
      keep.graft(TreePath.parse(record), holding(yard.write(bytes)));
      keep.expire(TreePath.parse(record), Instant.now());
    }
    keep.rename(TreePath.parse("jobs/one"), TreePath.of("one"));
    keep.rename(TreePath.parse("jobs/many"), TreePath.of("many"));
    // As a journal of 0.1.0 has it, without the field keepsExpiry.
    keep.edit(
        Rename.newBuilder()
            .setSource(KeepPaths.absolute(TreePath.parse("jobs/draft")))
            .setTarget(KeepPaths.absolute(TreePath.parse("jobs/three")))
            .build());

    assertThat(yard.collectForGood().getDirectoriesExpired()).isOne();

    assertThat(yard.read("one/f")).isEqualTo(bytes);
    assertThat(yard.read("many/two/f")).isEqualTo(bytes);
    assertThat(keep.list(TreePath.of("jobs")).toList()).isEmpty();
  }

  @Test
  void scratchDirectoryKeepsBlocksAsScratchUntilTheyLeaveIt() throws IOException {
    List<byte[]> blocks = List.of(fresh(), fresh(), fresh());
    TreePath scratch = TreePath.parse("job/scratch");
    keep.mkdirs(scratch);
    keep.markScratch(scratch);
    for (int i = 0; i < 3; i++) {
      keep.graft(
          scratch.child("" + i), holding(keep.blocks().write(blocks.get(i), Storage.SCRATCH)));
    }
    yard.collectForGood();
    yard.cluster.restartController();
    assertThatThrownBy(() -> keep.rename(scratch.child("0"), TreePath.of("out")))
        .hasMessageContaining("out of a scratch directory");
    assertThatThrownBy(() -> keep.names().set(scratch.child("name"), scratch.child("0"), null))
        .hasMessageContaining("A name cannot be in a scratch directory");
    assertThatThrownBy(() -> keep.markScratch(TreePath.of("job")))
        .hasMessageContaining("Only an empty directory");

    keep.names().set(TreePath.of("result"), scratch.child("0"), null);
    keep.copy(scratch.resolve(TreePath.parse("1/f")), TreePath.of("file"));

    assertThat(yard.copies(blocks.get(0))).containsExactly("durable", "durable");
    assertThat(yard.copies(blocks.get(1))).containsExactly("durable", "durable");
    assertThat(yard.copies(blocks.get(2))).containsExactly("scratch");
    keep.snapshot(scratch.child("2"), "s");
    assertThat(yard.copies(blocks.get(2))).containsExactly("durable", "durable");
  }

  @Test
  void scratchFurtherDownIsLeftOutOfASnapshotACopyAndAVersion() throws IOException {
    byte[] trial = fresh();
    byte[] expired = fresh();
    byte[] log = fresh();
    TreePath home = TreePath.of("home");
    TreePath scratch = TreePath.parse("home/job/scratch");
    keep.mkdirs(scratch);
    keep.markScratch(scratch);
    keep.graft(scratch.child("trial"), holding(keep.blocks().write(trial, Storage.SCRATCH)));
    keep.graft(scratch.child("old"), holding(keep.blocks().write(expired, Storage.SCRATCH)));
    keep.graft(TreePath.parse("home/job/log"), yard.write(log), CreateOptions.NEW);
    yard.lose(Md5.of(expired));

    keep.snapshot(home, "s");
    keep.copy(home, TreePath.of("twin"));
    assertThat(yard.read("home/job/scratch/trial/f")).isEqualTo(trial);
    keep.names().set(home, TreePath.parse("twin/job"), keep.key(home));

    assertThat(yard.copies(trial)).containsExactly("scratch");
    for (String copy : List.of("home/.snapshot/s", "twin", "home/.snapshot/@1")) {
      assertThat(yard.read(copy + "/job/log")).isEqualTo(log);
      assertThat(keep.list(TreePath.parse(copy + "/job/scratch")).toList()).isEmpty();
    }
  }

  @Test
  void scratchBlockFromTheTrashGetsAllItsCopiesWhenItIsCommitted() throws IOException {
    byte[] bytes = fresh();
    FileContent content = keep.blocks().write(bytes, Storage.SCRATCH);
    yard.collect();
    assertThat(yard.copies(bytes)).containsExactly("trash");

    keep.graft(TreePath.of("untrashed"), holding(content));

    assertThat(yard.copies(bytes)).containsExactly("durable", "durable");
  }

  @Test
  void promotionThatFailedIsStillOwedAtTheNextTry() throws IOException {
    byte[] bytes = fresh();
    FileContent content = keep.blocks().write(bytes, Storage.SCRATCH);
    int other = yard.files(Md5.of(bytes)).get(0).startsWith(yard.cluster.volume(1)) ? 2 : 1;
    TreePath path = TreePath.of("owed");
    yard.cluster.stopServer(other);
    try {
      for (int i = 0; i < 2; i++) {
        assertThatThrownBy(() -> keep.graft(path, content, CreateOptions.NEW))
            .hasMessageContainingAll("too few servers", "keep-" + other + ": ");
      }
    } finally {
      yard.cluster.startServer(other);
    }

    keep.graft(path, content, CreateOptions.NEW);

    assertThat(yard.copies(bytes)).containsExactly("durable", "durable");
  }

  @Test
  void promotionThatOutlastsACallGoesOnWhereItStopped() throws IOException {
    List<byte[]> blocks = List.of(fresh(), fresh(), fresh(), fresh(), fresh());
    for (byte[] block : blocks) {
      keep.blocks().write(block, Storage.SCRATCH);
    }
    List<Locator> locators = blocks.stream().map(Locator::of).toList();
    try (Helm helm = yard.takeOver()) {
      yard.cluster.startController();

      assertThatThrownBy(() -> helm.admission.admit(locators))
          .isInstanceOf(Admission.UnfinishedException.class);
      assertThat(yard.copies(blocks.get(4))).containsExactly("scratch");
      helm.admission.admit(locators);
    }

    for (byte[] block : blocks) {
      assertThat(yard.copies(block)).containsExactly("durable", "durable");
    }
  }

  @Test
  void treeNeverPointsAtAnotherClustersBlock() throws IOException {
    byte[] bytes = fresh();
    FileContent hinted =
        FileContent.of(Segment.whole(Locator.of(bytes).withHints(List.of("K03@other"))));

    assertThatThrownBy(() -> keep.graft(TreePath.of("foreign"), holding(hinted)))
        .hasMessageContaining("belongs to another cluster");
    assertThatThrownBy(() -> keep.store(holding(hinted)))
        .hasMessageContaining("belongs to another cluster");

    FileContent own = yard.write(bytes);
    keep.graft(TreePath.of("foreign"), hinted, CreateOptions.NEW);
    assertThat(keep.read(TreePath.of("foreign"))).isEqualTo(own);
  }
}
