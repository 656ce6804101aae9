package org.freefactory.search;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.apache.hadoop.security.AccessControlException;
import org.apache.hadoop.util.functional.RemoteIterators;
import org.freefactory.controller.Probe;
import org.freefactory.controller.TestCluster;
import org.freefactory.keep.Entry;
import org.freefactory.keep.Keep;
import org.freefactory.keep.KeepCalls;
import org.freefactory.keep.Tags;
import org.freefactory.keep.wire.Condition;
import org.freefactory.keep.wire.Field;
import org.freefactory.keep.wire.FindRequest;
import org.freefactory.keep.wire.PathTags;
import org.freefactory.keep.wire.Relation;
import org.freefactory.keep.wire.Right;
import org.freefactory.keep.wire.SearchReport;
import org.freefactory.keep.wire.SetTags;
import org.freefactory.keep.wire.TagProblem;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.TreeBuilder;
import org.freefactory.manifest.TreePath;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SearchTest {
  private static TestCluster cluster;

  @BeforeAll
  static void start(@TempDir Path directory) throws Exception {
    cluster = TestCluster.startWithTokens(directory, 1, Map.of());
  }

  @AfterAll
  static void stop() throws IOException {
    cluster.close();
  }

  @Test
  void callerFindsJustWhatTheyMayReadAndCouldList() throws IOException {
    try (Keep ann = Keep.connect(cluster.configuration("ann"));
        Keep bob = Keep.connect(cluster.configuration("bob"));
        Keep stranger = Keep.connect(cluster.anonymous())) {
      ann.mkdirs(ann.home());
      Probe.chmod(ann, "/user/ann", 0755);
      for (String file :
          List.of(
              "open/a.x",
              "open/private.x",
              "closed/b.x",
              "closed/granted/c.x",
              "blind/inner/d.x",
              ".hidden/e.x")) {
        Probe.write(ann, file, "text");
      }
      Probe.chmod(ann, "open/private.x", 0600);
      Probe.chmod(ann, "closed", 0700);
      Probe.chmod(ann, "blind", 0711);
      Probe.grant(ann, "closed/granted", "user:bob", Right.READ, Right.LIST);
      ann.edit(Tags.edit(ann.resolve("closed"), "project", "secret"));
      Condition named = new Condition(Field.NAME, "", Relation.EQUAL, "*.x");

      assertThat(find(ann, "/", named)).hasSize(5);
      assertThat(find(bob, "/", named))
          .containsExactly("user/ann/closed/granted/c.x", "user/ann/open/a.x");
      assertThat(find(stranger, "/", named)).isEmpty();
      Condition secret = new Condition(Field.ATTRIBUTE, "project", Relation.EQUAL, "secret");
      assertThat(find(ann, "/user/ann/closed/granted", secret)).hasSize(1);
      assertThat(find(bob, "/", secret)).isEmpty();
      assertThat(find(bob, "/user/ann/closed/granted", secret)).isEmpty();
    }
  }

  @Test
  void reportTellsNothingOfFilesThatTheCallerMayNotRead() throws IOException {
    try (Keep cat = Keep.connect(cluster.configuration("cat"));
        Keep bob = Keep.connect(cluster.configuration("bob"))) {
      Probe.write(cat, "private", "text");
      cat.edit(Tags.edit(cat.resolve("private"), "dose", "high"));
      Probe.chmod(cat, "private", 0600);
      Probe.chmod(cat, "/user/cat", 0755);
      Condition dose = new Condition(Field.ATTRIBUTE, "dose", Relation.ABOVE, "5");
      FindRequest request = new FindRequest("/user/cat", List.of(dose), false, false, null);

      assertThat(cat.controller().call(KeepCalls.FIND, request).getReport().getUndecided()).isOne();
      assertThat(bob.controller().call(KeepCalls.FIND, request).getReport())
          .isEqualTo(SearchReport.newBuilder().build());
    }
  }

  @Test
  void batchOfTagsNeedsTheRightToEveryPath() throws IOException {
    try (Keep dan = Keep.connect(cluster.configuration("dan"));
        Keep bob = Keep.connect(cluster.configuration("bob"))) {
      Probe.write(dan, "shared", "text");
      Probe.write(dan, "own", "text");
      Probe.chmod(dan, "shared", 0666);
      Probe.chmod(dan, "/user/dan", 0755);
      Map<String, String> tags = Map.of("x", "1");
      SetTags batch =
          new SetTags(
              "/user/dan", List.of(new PathTags("shared", tags), new PathTags("own", tags)));

      assertThat(bob.controller().call(KeepCalls.CHECK_TAGS, batch).getProblems())
          .extracting(TagProblem::getItem)
          .containsExactly(1);
      assertThatThrownBy(() -> bob.edit(batch)).isInstanceOf(AccessControlException.class);
      assertThat(Tags.of(dan.metadata(dan.resolve("shared")))).isEmpty();

      dan.edit(batch);
      assertThat(Tags.of(dan.metadata(dan.resolve("own")))).isEqualTo(tags);
    }
  }

  @Test
  void pagesGiveEveryFileOnceAndInOrder() throws IOException {
    List<String> paths = new ArrayList<>();
    TreeBuilder tree = new TreeBuilder();
    for (int number = 0; number < 3000; number++) {
      String path = "d%s/%s%04d".formatted(number / 700, number % 700 < 300 ? "a/" : "f", number);
      tree.append(TreePath.parse(path), FileContent.EMPTY);
      paths.add("many/" + path);
    }
    try (Keep keep = Keep.connect(cluster.configuration())) {
      keep.graft(TreePath.of("many"), tree.build());

      assertThat(find(keep, "/many")).isEqualTo(paths);
    }
  }

  private static List<String> find(Keep keep, String path, Condition... conditions)
      throws IOException {
    FindRequest request = new FindRequest(path, List.of(conditions), false, false, null);
    return RemoteIterators.toList(keep.search(request)).stream()
        .map(Entry::path)
        .map(TreePath::toString)
        .toList();
  }
}
