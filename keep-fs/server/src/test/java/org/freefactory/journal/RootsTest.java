package org.freefactory.journal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.freefactory.garbage.Yard.fresh;
import static org.freefactory.garbage.Yard.holding;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.freefactory.garbage.Helm;
import org.freefactory.garbage.Yard;
import org.freefactory.keep.CreateOptions;
import org.freefactory.keep.Keep;
import org.freefactory.keep.KeepPaths;
import org.freefactory.keep.wire.Rename;
import org.freefactory.keep.wire.SetCopies;
import org.freefactory.keep.wire.SetPolicy;
import org.freefactory.keep.wire.WhenTaken;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Key;
import org.freefactory.manifest.Md5;
import org.freefactory.manifest.TreePath;
import org.freefactory.tree.Place;
import org.freefactory.tree.Scan;
import org.freefactory.tree.Views;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class RootsTest {
  private static final class Seen implements Scan.Visitor {
    final List<String> files = new ArrayList<>();
    final List<String> unreadable = new ArrayList<>();
    final Set<Md5> records = new HashSet<>();

    @Override
    public void file(List<Place> places, TreePath below, FileContent content, int copies) {
      StringBuilder line = new StringBuilder("x" + copies);
      for (Place place : places) {
        line.append(" " + place.path().resolve(below) + (place.current() ? "" : "(old)"));
        line.append(place.scratch() ? "(scratch)" : "");
        line.append(
            place.wish() == null
                ? ""
                : "(" + place.wish().copies() + " for " + place.wish().name() + ")");
      }
      files.add(line.toString());
    }

    @Override
    public void record(TreePath described, FileContent content) {
      content.segments().forEach(segment -> records.add(segment.block().md5()));
    }

    @Override
    public void unreadable(TreePath path, IOException why) {
      unreadable.add(path.toString());
    }
  }

  @Test
  void censusGivesEachFileOnceWithAllItsPlacesAndGoesOnPastDamage(@TempDir Path directory)
      throws IOException {
    try (Yard yard = new Yard(directory, "1h")) {
      Keep keep = yard.keep;
      byte[] shared = fresh();
      Key key = yard.put("a", shared);
      yard.put("b", shared);
      keep.edit(SetPolicy.newBuilder().setPath("/b").setCopies(4).build());
      keep.graft(
          TreePath.of("mixed"),
          holding(yard.write(fresh())).add(TreePath.of("g"), yard.write(fresh())));
      keep.edit(new SetCopies("/mixed/g", 3));
      keep.snapshot(TreePath.of("mixed"), "s");
      keep.delete(TreePath.parse("mixed/f"));
      keep.mkdirs(TreePath.of("trial"));
      keep.markScratch(TreePath.of("trial"));
      keep.graft(TreePath.parse("trial/t"), yard.write(fresh()), CreateOptions.NEW);
      yard.collect();
      yard.lose(yard.put("lost", fresh()).md5());

      try (Helm helm = yard.takeOver()) {
        Roots roots = new Roots(helm.ledger, new Views(helm.store, 2), helm.store);
        Seen all = new Seen();
        roots.walk(TreePath.ROOT, all);
        Seen one = new Seen();
        roots.walk(TreePath.parse("b/.snapshot/@1/f"), one);
        roots.walk(KeepPaths.of(key), one);

        assertThat(all.files)
            .containsExactlyInAnyOrder(
                "x2 a/.snapshot/@1/f(old) a/f b/.snapshot/@1/f(old)(4 for b) b/f(4 for b)",
                "x2 mixed/.snapshot/s/f(old)",
                "x3 mixed/.snapshot/s/g(old)",
                "x3 mixed/g",
                "x2 trial/t(scratch)");
        assertThat(all.unreadable).containsExactly("lost/.snapshot/@1", "lost");
        assertThat(all.records).contains(key.md5());
        assertThat(one.files)
            .containsExactly("x2 b/.snapshot/@1/f(old)(4 for b)", "x2 " + key + "/f(old)");
        assertThat(one.records).containsExactly(key.md5());

        helm.ledger.commit(
            null,
            "ann",
            (tree, author) -> Plan.of(new Rename("/mixed/g", "/g", WhenTaken.FAIL, false)));
        assertThat(roots.raises()).isZero();
        helm.ledger.commit(
            null,
            "ann",
            (tree, author) -> Plan.of(new Rename("/g", "/b/g", WhenTaken.FAIL, false)));
        assertThat(roots.raises()).isOne();
      }
    }
  }
}
