package org.freefactory.console.data;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.hadoop.fs.FileSystem;
import org.freefactory.console.TestConsole;
import org.freefactory.controller.TestCluster;
import org.freefactory.manifest.Md5;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.TestInfo;
import org.junit.jupiter.api.io.TempDir;

/** Gives a test class a cluster, and each test a local folder and a path in Keep of its own. */
abstract class OnCluster {
  @TempDir private static Path clusterDirectory;
  private static TestCluster cluster;
  static TestConsole ff;

  @TempDir Path scratch;
  Folder folder;
  String name;

  @BeforeAll
  static void startCluster() throws Exception {
    cluster = TestCluster.start(clusterDirectory, 2, Map.of("keep.blocks.patience", "1s"));
    ff = TestConsole.on(cluster.configuration());
  }

  @AfterAll
  static void stopCluster() throws Exception {
    cluster.close();
  }

  @BeforeEach
  void choosePlaces(TestInfo test) throws IOException {
    folder = new Folder(Files.createDirectory(scratch.resolve("folder")));
    name = "/" + test.getTestMethod().orElseThrow().getName();
  }

  static FileSystem hadoop() throws IOException {
    return FileSystem.newInstance(URI.create("keep:///"), cluster.configuration());
  }

  /** Runs a command with {@code --json}, and returns one field of each row. */
  static List<String> column(String field, Object... arguments) throws IOException {
    Object[] all = Stream.concat(Stream.of(arguments), Stream.of("--json")).toArray();
    JsonNode rows = new ObjectMapper().readTree(ff.run(all).result());
    return rows.findValuesAsText(field);
  }

  /** Returns the files in which the servers keep a block with these bytes. */
  static List<Path> copiesOf(byte[] block) throws IOException {
    String md5 = Md5.of(block).toString();
    try (Stream<Path> files = Files.walk(clusterDirectory)) {
      List<Path> copies = files.filter(file -> file.endsWith(md5)).toList();
      assertThat(copies).isNotEmpty();
      return copies;
    }
  }

  /** Zeroes a block where it lies: it can still be committed, but no longer read. */
  static void spoil(byte[] block) throws IOException {
    for (Path copy : copiesOf(block)) {
      Files.write(copy, new byte[block.length]);
    }
  }

  /** Takes a block away, so that a command which still works cannot have read it. */
  static void lose(byte[] block) throws IOException {
    for (Path copy : copiesOf(block)) {
      Files.delete(copy);
    }
  }
}
