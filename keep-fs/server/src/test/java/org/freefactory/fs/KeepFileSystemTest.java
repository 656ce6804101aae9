package org.freefactory.fs;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.awaitility.Awaitility.await;

import java.io.File;
import java.io.IOException;
import java.net.URI;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.BlockLocation;
import org.apache.hadoop.fs.CommonPathCapabilities;
import org.apache.hadoop.fs.FSDataInputStream;
import org.apache.hadoop.fs.FileContext;
import org.apache.hadoop.fs.FileRange;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Options;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.fs.PathHandle;
import org.apache.hadoop.fs.viewfs.ConfigUtil;
import org.apache.hadoop.security.AccessControlException;
import org.freefactory.blocks.Storage;
import org.freefactory.keep.AttributedTree;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Tree;
import org.freefactory.manifest.TreeBuilder;
import org.freefactory.manifest.TreePath;
import org.junit.jupiter.api.Test;

/** What Hadoop's own suites do not ask of the file system. */
class KeepFileSystemTest extends FileSystemFixture {
  @Test
  void remainingSpaceLeavesOutWhatOthersKeepOnTheDisks() throws IOException {
    long free =
        keep.blocks().roster().live().stream().mapToLong(server -> server.report().free()).sum();

    assertThat(files.getStatus().getRemaining()).isCloseTo(free, within(1L << 30));
  }

  @Test
  void keyReadsAsADirectoryAndSaysThatItIsReadOnly() throws IOException {
    write("dir/file", "foo");
    Path key = new Path("keep:///" + keep.key(inKeep(path("dir"))));
    files.delete(path("dir"), true);

    assertThat(text(new Path(key, "file"))).isEqualTo("foo");
    assertThat(files.listStatus(key)).extracting(FileStatus::getLen).containsExactly(3L);
    assertThat(files.hasPathCapability(key, CommonPathCapabilities.FS_APPEND)).isFalse();
    assertThatThrownBy(() -> files.create(new Path(key, "new")))
        .isInstanceOf(AccessControlException.class)
        .hasMessageContaining("Keys are read-only");
    assertThatThrownBy(() -> files.delete(key, true)).hasMessageContaining("Keys are read-only");
  }

  @Test
  void nameWithAColonIsListedMatchedAndRead() throws IOException {
    FileContent foo = keep.blocks().write(new byte[] {'f', 'o', 'o'}, Storage.DURABLE);
    Tree tree = Tree.EMPTY.add(TreePath.parse("run:1/12:30.fq"), foo);
    keep.names().put(inKeep(path("name")), AttributedTree.of(tree), null);

    assertThat(files.listFiles(path("name"), true).next().getPath().getName())
        .isEqualTo("12:30.fq");
    for (String pattern : List.of("name/*/*.fq", "name/run:1/12:*", "n*/run:1/12:30.fq")) {
      FileStatus[] matches = files.globStatus(path(pattern));
      assertThat(matches).hasSize(1);
      assertThat(text(matches[0].getPath())).isEqualTo("foo");
    }
  }

  @Test
  void storedFolderKeepsARealSnapshotDirectory() throws IOException {
    Tree tree = Tree.EMPTY.add(TreePath.parse(".snapshot/hourly"), FileContent.EMPTY);
    keep.names().put(inKeep(path("filer")), AttributedTree.of(tree), null);
    assertThat(layout(path("filer/.snapshot/@1"))).isEqualTo(tree);
    assertThat(files.getFileStatus(path("filer/.snapshot/hourly")).isFile()).isTrue();
    assertThatThrownBy(() -> files.mkdirs(path("other/.snapshot")))
        .hasMessageContaining("read-only");
  }

  @Test
  void longListingComesInOrderOverItsPages() throws IOException {
    List<String> names = IntStream.range(0, 2500).mapToObj(i -> "f" + i).sorted().toList();
    TreeBuilder tree = new TreeBuilder();
    names.forEach(name -> tree.append(TreePath.of(name), FileContent.EMPTY));
    keep.graft(inKeep(path("wide")), tree.build());

    assertThat(files.listStatus(path("wide")))
        .extracting(status -> status.getPath().getName())
        .isEqualTo(names);
  }

  @Test
  void concatSnapshotAndCopyShareBlocks() throws IOException {
    FileContent first = (FileContent) layout(write("d/a", "aaa"));
    FileContent second = (FileContent) layout(write("d/b", "bb"));
    files.concat(path("d/a"), new Path[] {path("d/b")});
    Path snapshot = files.createSnapshot(path("d"), "s");
    keep.copy(inKeep(path("d")), inKeep(path("copy")));
    files.delete(path("d/a"), false);

    assertThat(layout(new Path(snapshot, "a"))).isEqualTo(first.concat(second));
    assertThat(layout(path("copy/a"))).isEqualTo(first.concat(second));
    assertThatThrownBy(() -> files.delete(path("d"), true))
        .hasMessageContaining("There are snapshots");
  }

  @Test
  void rangedReadsFetchOnlyTheirRanges() throws Exception {
    byte[] bytes = randomBytes(8 << 20);
    write("big", bytes);
    try (KeepFileSystem own = (KeepFileSystem) FileSystem.get(cluster.configuration());
        FSDataInputStream in = own.open(path("big"))) {
      List<FileRange> ranges =
          List.of(FileRange.createFileRange(1 << 20, 100), FileRange.createFileRange(7 << 20, 100));
      in.readVectored(ranges, ByteBuffer::allocateDirect);
      ByteBuffer middle = ByteBuffer.allocate(100);
      in.readFully(4 << 20, middle);

      assertThat(middle.array()).isEqualTo(Arrays.copyOfRange(bytes, 4 << 20, (4 << 20) + 100));
      for (FileRange range : ranges) {
        assertThat(range.getData().get())
            .isEqualTo(ByteBuffer.wrap(bytes, (int) range.getOffset(), 100));
      }
      assertThat(own.keep().blocks().traffic().fetched()).isBetween(300L, 3L * (64 << 10));
    }
  }

  @Test
  void locationsNameHostsAndRacks() throws IOException {
    BlockLocation[] locations = files.getFileBlockLocations(write("file", "foo"), 0, 3);
    assertThat(locations).hasSize(1);
    assertThat(locations[0].getLength()).isEqualTo(3);
    assertThat(locations[0].getHosts()).hasSize(2);
    assertThat(locations[0].getTopologyPaths())
        .hasSize(2)
        .allMatch(path -> path.startsWith("/default-rack/"));
  }

  @Test
  void handleFindsAMovedFileOfAStoredTreeAfterARestart() throws IOException {
    keep.graft(
        inKeep(path("a")), Tree.EMPTY.add(TreePath.parse("b/c"), layout(write("x", "found"))));
    PathHandle handle =
        files.getPathHandle(files.getFileStatus(path("a/b/c")), Options.HandleOpt.content());
    files.rename(path("a"), path("moved"));
    cluster.restartController();

    assertThat(files.open(handle)).hasContent("found");
  }

  @Test
  void servesAsAViewFsMountAndUnderAClusterName() throws IOException {
    write("file", "foo");
    Configuration configuration = cluster.configuration();
    configuration.set("keep.controllers.lab", configuration.get("keep.controllers"));
    ConfigUtil.addLink(
        configuration, "/data", URI.create("keep://lab" + path("").toUri().getPath()));
    try (FileSystem view = FileSystem.newInstance(URI.create("viewfs:///"), configuration)) {
      view.rename(new Path("/data/file"), new Path("/data/renamed"));
    }
    FileContext context = FileContext.getFileContext(URI.create("viewfs:///"), configuration);
    assertThat(context.open(new Path("/data/renamed"))).hasContent("foo");
    assertThatThrownBy(() -> FileSystem.get(URI.create("keep://nowhere/"), configuration))
        .hasMessageContaining("set keep.controllers.nowhere");
  }

  @Test
  void limitsAreRefusedAndLeaveNothingBehind() throws IOException {
    assertThatThrownBy(() -> files.mkdirs(path("ok/" + "é".repeat(128))))
        .hasMessageContaining("255 bytes");
    assertThatThrownBy(() -> files.mkdirs(path("ok/" + "d/".repeat(1000))))
        .hasMessageContaining("1000 levels");
    assertThatThrownBy(() -> files.create(path("ok/" + "directory/".repeat(800))))
        .hasMessageContaining("8000 characters");
    assertThat(files.exists(path("ok"))).isFalse();
    assertThatThrownBy(() -> files.setXAttr(write("file", ""), "user.big", new byte[16384]))
        .hasMessageContaining("16384 bytes");

    files.mkdirs(path("deep/" + "d/".repeat(998)));
    files.mkdirs(path("below"));
    assertThatThrownBy(() -> files.rename(path("deep"), path("below")))
        .hasMessageContaining("would pass the limit");
    files.createSnapshot(path("deep"), "s");
    assertThat(files.getContentSummary(path("deep/.snapshot/s/d")).getDirectoryCount())
        .isEqualTo(998);
  }

  @Test
  void unsupportedCallsThrow() throws IOException {
    Path file = write("file", "");
    assertThat(files.hasPathCapability(file, CommonPathCapabilities.FS_STORAGEPOLICY)).isFalse();
    assertThatThrownBy(() -> files.createSymlink(file, path("link"), true))
        .isInstanceOf(UnsupportedOperationException.class);
    assertThatThrownBy(() -> files.setQuota(file, 1, 1))
        .isInstanceOf(UnsupportedOperationException.class);
    assertThatThrownBy(() -> files.setStoragePolicy(file, "COLD"))
        .isInstanceOf(UnsupportedOperationException.class);
  }

  @Test
  void thousandInstancesLeakNoThreadOrSocket() throws IOException {
    Path file = write("file", "foo");
    Configuration configuration = cluster.configuration();
    Set<Thread> threadsBefore = Thread.getAllStackTraces().keySet();
    int descriptorsBefore = descriptors();
    for (int i = 0; i < 1000; i++) {
      try (FileSystem own = FileSystem.get(configuration)) {
        assertThat(own.open(file).read()).isEqualTo('f');
        if (i % 10 == 0) {
          own.create(path("written")).write(i);
          assertThat(Thread.getAllStackTraces().keySet())
              .allMatch(thread -> thread.isDaemon() || threadsBefore.contains(thread));
        }
      }
    }
    // The servers are in this JVM too, and their pools may have grown a little.
    await()
        .untilAsserted(
            () -> {
              assertThat(Thread.getAllStackTraces().size()).isLessThan(threadsBefore.size() + 30);
              assertThat(descriptors()).isLessThan(descriptorsBefore + 30);
            });
  }

  @Test
  void keyThatIsOutOfReachDoesNotPassForOneThatIsMissing() throws IOException {
    write("dir/file", "out of reach");
    Path key = new Path("keep:///" + keep.key(inKeep(path("dir"))));
    assertThat(files.exists(new Path("keep:///0123456789abcdef0123456789abcdef+9"))).isFalse();
    for (int server = 1; server <= 3; server++) {
      cluster.stopServer(server);
    }
    try {
      assertThatThrownBy(() -> files.exists(key)).hasMessageContaining("No good copy");
    } finally {
      for (int server = 1; server <= 3; server++) {
        cluster.startServer(server);
      }
    }
    assertThat(files.exists(key)).isTrue();
  }

  private static int descriptors() {
    return new File("/dev/fd").list().length;
  }
}
