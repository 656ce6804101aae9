package org.freefactory.fs;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.Map;
import java.util.Random;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.freefactory.controller.TestCluster;
import org.freefactory.keep.Keep;
import org.freefactory.manifest.Node;
import org.freefactory.manifest.TreePath;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.TestInfo;
import org.junit.jupiter.api.io.TempDir;

/** One cluster for a class of tests, and a working directory for each. */
abstract class FileSystemFixture {
  static TestCluster cluster;
  static FileSystem files;
  static Keep keep;

  @BeforeAll
  static void start(@TempDir java.nio.file.Path directory) throws IOException {
    cluster =
        TestCluster.start(
            directory, 3, Map.of("keep.controller.lease", "3s", "keep.blocks.patience", "1s"));
    files = FileSystem.get(cluster.configuration());
    keep = Keep.connect(cluster.configuration());
  }

  @AfterAll
  static void stop() throws IOException {
    files.close();
    keep.close();
    cluster.close();
  }

  @BeforeEach
  void enterOwnDirectory(TestInfo test) {
    files.setWorkingDirectory(new Path("/" + test.getTestMethod().orElseThrow().getName()));
  }

  static Path path(String relative) {
    return new Path(null, null, files.getWorkingDirectory().toUri().getPath() + "/" + relative);
  }

  static TreePath inKeep(Path path) {
    return TreePath.parse(path.toUri().getPath());
  }

  static Node layout(Path path) throws IOException {
    return keep.read(inKeep(path));
  }

  static Path write(String relative, String text) throws IOException {
    return write(relative, text.getBytes(UTF_8));
  }

  static Path write(String relative, byte[] bytes) throws IOException {
    try (OutputStream out = files.create(path(relative))) {
      out.write(bytes);
    }
    return path(relative);
  }

  static String text(Path path) throws IOException {
    try (InputStream in = files.open(path)) {
      return new String(in.readAllBytes(), UTF_8);
    }
  }

  static byte[] randomBytes(int size) {
    byte[] bytes = new byte[size];
    new Random(size).nextBytes(bytes);
    return bytes;
  }
}
