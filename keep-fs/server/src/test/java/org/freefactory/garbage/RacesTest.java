package org.freefactory.garbage;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;
import static org.freefactory.garbage.Yard.fresh;
import static org.freefactory.garbage.Yard.holding;

import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import org.freefactory.journal.Plan;
import org.freefactory.keep.AttributedTree;
import org.freefactory.keep.CreateOptions;
import org.freefactory.keep.Entry;
import org.freefactory.keep.Extents;
import org.freefactory.keep.FileOutput;
import org.freefactory.keep.Keep;
import org.freefactory.keep.KeepPaths;
import org.freefactory.keep.wire.Create;
import org.freefactory.keep.wire.Write;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Key;
import org.freefactory.manifest.Locator;
import org.freefactory.manifest.Manifest;
import org.freefactory.manifest.Md5;
import org.freefactory.manifest.Tree;
import org.freefactory.manifest.TreePath;
import org.freefactory.names.Intake;
import org.freefactory.rpc.UnavailableException;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** The invariant, with no grace period at all to hide behind. */
class RacesTest {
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

  /** Each way in which a writer can bring a locator into the tree, as the file "f" of a path. */
  enum Commit {
    PUT,
    GRAFT_TREE,
    GRAFT_FILE,
    WRITE,
    NAME_KEY,
    COPY_KEY
  }

  private static void commit(Commit how, TreePath path, FileContent content) throws IOException {
    Tree tree = holding(content);
    TreePath key = KeepPaths.of(Manifest.keyOf(tree));
    switch (how) {
      case PUT -> keep.names().put(path, AttributedTree.of(tree), null);
      case GRAFT_TREE -> keep.graft(path, tree);
      case GRAFT_FILE -> keep.graft(path.child("f"), content, CreateOptions.NEW);
      case NAME_KEY -> keep.names().set(path, key, null);
      case COPY_KEY -> keep.copy(key, path);
      case WRITE -> {
        String file = KeepPaths.absolute(path.child("f"));
        long id =
            keep.edit(new Create(file, 0644, true, false, 2, 1L, List.of(), "lease", -1, null));
        keep.edit(new Write(id, file, "lease", -1L, Extents.of(content), true));
      }
    }
  }

  private static FileContent readLocatorThenDelete(byte[] bytes) throws IOException {
    Key key = yard.put("old", bytes);
    yard.ageByAYear(Md5.of(bytes));
    FileContent content = (FileContent) keep.read(KeepPaths.of(key).child("f"));
    keep.names().delete(TreePath.of("old"));
    return content;
  }

  @ParameterizedTest
  @EnumSource(Commit.class)
  void commitOfALocatorReadBeforeASweepBringsItsBlockBack(Commit how) throws IOException {
    byte[] bytes = fresh();
    FileContent content = readLocatorThenDelete(bytes);
    yard.collect();
    assertThat(yard.copies(bytes)).containsExactly("trash", "trash");

    commit(how, TreePath.of("revived", how.name()), content);

    assertThat(yard.copies(bytes)).containsExactly("durable", "durable");
    yard.collectForGood();
    assertThat(yard.read("revived/" + how + "/f")).isEqualTo(bytes);
  }

  @ParameterizedTest
  @EnumSource(Commit.class)
  void commitOfABlockThatIsGoneForGoodIsRefused(Commit how) throws IOException {
    byte[] bytes = fresh();
    FileContent content = readLocatorThenDelete(bytes);
    yard.collectForGood();
    TreePath path = TreePath.of("refused", how.name());

    assertThatThrownBy(() -> commit(how, path, content))
        .hasMessageContaining("no server of this cluster has the block " + Locator.of(bytes));

    assertThat(keep.find(path).map(Entry::size).orElse(0L)).isZero();
  }

  @Test
  void duplicateWriteDuringASweepSavesItsBlock() throws IOException {
    byte[] rewritten = fresh();
    byte[] idle = fresh();
    yard.write(rewritten);
    yard.write(idle);
    try (Helm helm = yard.takeOver()) {
      List<Candidates.Listed> garbage = helm.findGarbage();
      assertThat(garbage)
          .extracting(listed -> listed.copy().block())
          .contains(Locator.of(rewritten));

      yard.write(rewritten);
      helm.trash(garbage);
    } finally {
      yard.cluster.startController();
    }

    assertThat(yard.copies(rewritten)).containsExactly("durable", "durable");
    assertThat(yard.copies(idle)).containsExactly("trash", "trash");
  }

  @Test
  void deposedControllerCannotTrashWhatItsSuccessorCommitted() throws IOException {
    byte[] bytes = fresh();
    FileContent content = readLocatorThenDelete(bytes);
    try (Helm deposed = yard.takeOver()) {
      List<Candidates.Listed> garbage = deposed.findGarbage();
      yard.cluster.startController();
      assertThat(garbage).extracting(listed -> listed.copy().block()).contains(Locator.of(bytes));

      commit(Commit.PUT, TreePath.of("successor"), content);
      deposed.trash(garbage);

      assertThat(yard.copies(bytes)).containsExactly("durable", "durable");
      assertThatThrownBy(deposed::findGarbage).isInstanceOf(UnavailableException.class);
    }
  }

  @Test
  void editThatWasAdmittedBeforeASweepIsAdmittedAgain() throws IOException {
    byte[] bytes = fresh();
    Create create =
        new Create(
            "/slow", 0644, true, false, 2, 1L, Extents.of(yard.write(bytes)), null, -1, null);
    List<List<String>> seenAfterSweep = new ArrayList<>();
    try (Helm helm = yard.takeOver()) {
      helm.ledger.commit(
          null,
          "ann",
          (tree, author) -> {
            Plan plan = new Intake(helm.admission, helm.store).plan(tree, create);
            if (seenAfterSweep.isEmpty()) {
              helm.trash(helm.findGarbage());
              seenAfterSweep.add(yard.copies(bytes));
            }
            return plan;
          });
    } finally {
      yard.cluster.startController();
    }

    assertThat(seenAfterSweep).containsExactly(List.of("trash", "trash"));
    assertThat(yard.read("slow")).isEqualTo(bytes);
  }

  @Test
  void writeThatOutlastsTheGracePeriodSucceedsWholeOrFails() throws IOException {
    byte[] block = Arrays.copyOf(fresh(), Locator.MAX_SIZE);
    FileOutput patient = beginWith(block, "patient");
    yard.collect();
    assertThat(yard.copies(block)).containsExactly("trash", "trash");
    patient.close();
    assertThat(yard.copies(block)).containsExactly("durable", "durable");
    assertThat(keep.status(TreePath.of("patient")).size()).isEqualTo(block.length + 1);

    block[0]++;
    FileOutput tooLate = beginWith(block, "late");
    yard.collectForGood();
    assertThatThrownBy(tooLate::close).hasMessageContaining("It was collected or lost");
    assertThat(keep.status(TreePath.of("late")).size()).isZero();
  }

  private static FileOutput beginWith(byte[] block, String name) throws IOException {
    FileOutput out = keep.create(TreePath.of(name), CreateOptions.NEW);
    out.write(block);
    out.write(1);
    Md5 md5 = Md5.of(block);
    await().atMost(Duration.ofMinutes(1)).until(() -> yard.files(md5).size() == 2);
    return out;
  }

  @Test
  void noCommitThatRacesWithSweepsPointsAtACollectedBlock() throws Exception {
    ExecutorService thread = Executors.newSingleThreadExecutor();
    Lock sweeping = new ReentrantLock(true);
    Future<Long> sweeps =
        thread.submit(
            () -> {
              long trashed = 0;
              for (int i = 0; i < 12; i++) {
                sweeping.lock();
                try {
                  trashed += yard.collect().getTrashed().getCopies();
                } finally {
                  sweeping.unlock();
                }
              }
              return trashed;
            });
    Random random = new Random(6);
    List<byte[]> blocks = List.of(fresh(), fresh(), fresh(), fresh(), fresh());
    List<FileContent> contents = new ArrayList<>();
    for (byte[] block : blocks) {
      contents.add(yard.write(block));
    }

    do {
      // Several in a row, so that they fall into different steps of the sweep.
      List<Integer> picks = random.ints(1 + random.nextInt(4), 0, blocks.size()).boxed().toList();
      for (int i = 0; i < picks.size(); i++) {
        commit(
            Commit.values()[random.nextInt(4)],
            TreePath.of("racing", "" + i),
            contents.get(picks.get(i)));
      }
      // The sweep under way has done its worst by then, and the next cannot yet make up for it.
      sweeping.lock();
      try {
        for (int i = 0; i < picks.size(); i++) {
          assertThat(yard.read("racing/" + i + "/f")).isEqualTo(blocks.get(picks.get(i)));
        }
        keep.delete(TreePath.of("racing"));
      } finally {
        sweeping.unlock();
      }
    } while (!sweeps.isDone());

    assertThat(sweeps.get()).isPositive();
    thread.shutdown();
  }
}
