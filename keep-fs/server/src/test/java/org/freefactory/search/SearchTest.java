package org.freefactory.search;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.apache.hadoop.util.functional.RemoteIterators;
import org.freefactory.controller.Probe;
import org.freefactory.controller.TestCluster;
import org.freefactory.keep.Entry;
import org.freefactory.keep.Keep;
import org.freefactory.keep.Tags;
import org.freefactory.keep.wire.Condition;
import org.freefactory.keep.wire.Field;
import org.freefactory.keep.wire.FindRequest;
import org.freefactory.keep.wire.Relation;
import org.freefactory.keep.wire.Right;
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
