package org.freefactory.fs;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.PrintStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.FsShell;
import org.apache.hadoop.util.ToolRunner;
import org.freefactory.controller.TestCluster;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Every subcommand of {@code hadoop fs} either works, or fails and is listed as unsupported. */
class ShellTest {
  private static final List<String> UNSUPPORTED = List.of("-moveToLocal");

  private record Result(int exit, String out, String err) {}

  private final Set<String> tried = new TreeSet<>();
  private Configuration configuration;
  private Path local;

  @Test
  void everySubcommandWorksOrIsListed(@TempDir Path directory) throws Exception {
    local = Files.createDirectory(directory.resolve("local"));
    Map<String, String> settings = Map.of("fs.trash.interval", "60");
    try (TestCluster cluster = TestCluster.start(directory, 3, settings)) {
      configuration = cluster.configuration();
      configuration.setBoolean("fs.keep.impl.disable.cache", false);
      copyingIn();
      reading();
      changing();
      snapshotsAndTrash();
      unsupported();
    } finally {
      FileSystem.closeAll();
    }
    Set<String> offered =
        Pattern.compile("(?m)^\\t\\[(-\\w+)")
            .matcher(fs("-usage"))
            .results()
            .map(match -> match.group(1))
            .collect(Collectors.toSet());
    assertThat(tried).containsExactlyInAnyOrderElementsOf(offered);
  }

  private void copyingIn() throws Exception {
    fs("-mkdir", "-p", "/d/sub");
    fs("-put", localFile("one", "one\n"), "/d/one");
    fs("-copyFromLocal", localFile("two", "two\n"), "/d/two");
    fs("-moveFromLocal", localFile("three", "three\n"), "/d/sub");
    assertThat(local.resolve("three")).doesNotExist();
    fs("-appendToFile", localFile("more", "more\n"), "/d/one");
    fs("-touchz", "/d/empty");
    fs("-touch", "-m", "-t", "20200102:030405", "/d/empty");
  }

  private void reading() throws Exception {
    for (String command : List.of("-cat", "-text", "-head", "-tail")) {
      assertThat(fs(command, "/d/one")).isEqualTo("one\nmore\n");
    }
    assertThat(fs("-ls", "-C", "-R", "/d"))
        .isEqualTo("/d/empty\n/d/one\n/d/sub\n/d/sub/three\n/d/two\n");
    assertThat(fs("-ls", "/d/o*")).matches("-rw-r--r-- +2 \\S+ supergroup +9 .* /d/one\n");
    assertThat(fs("-find", "/d", "-name", "t*")).isEqualTo("/d/sub/three\n/d/two\n");
    assertThat(fs("-stat", "%b %r %F", "/d/two")).isEqualTo("4 2 regular file\n");
    assertThat(fs("-stat", "%y", "/d/empty")).startsWith("2020-01-0");
    assertThat(fs("-count", "/d").trim().split(" +")).containsExactly("2", "4", "19", "/d");
    assertThat(fs("-du", "-s", "/d").trim().split(" +")).containsExactly("19", "38", "/d");
    assertThat(fs("-df", "/")).containsPattern("keep:/// +[1-9]\\d+ ");
    assertThat(fs("-checksum", "/d/two")).contains("COMPOSITE-CRC32C");
    assertThat(fs("-getfacl", "/d/two")).contains("user::rw-\ngroup::r--\nother::r--");
    fs("-setfacl", "-m", "user:ann:rw-", "/d/two");
    assertThat(fs("-getfacl", "/d/two")).contains("user:ann:rw-\ngroup::r--\nmask::rw-");
    assertThat(fs("-ls", "/d/two")).startsWith("-rw-rw-r--+");
    fs("-setfacl", "-b", "/d/two");
    assertThat(fs("-help", "ls")).contains("List the contents");
    fs("-test", "-d", "/d");
    assertThat(run("-test", "-e", "/missing").exit()).isEqualTo(1);
    fs("-get", "/d/one", local.resolve("got").toString());
    fs("-copyToLocal", "/d/sub", local.toString());
    fs("-getmerge", "/d/{one,two}", local.resolve("merged").toString());
    assertThat(local.resolve("got")).hasContent("one\nmore\n");
    assertThat(local.resolve("sub/three")).hasContent("three\n");
    assertThat(local.resolve("merged")).hasContent("one\nmore\ntwo\n");
  }

  private void changing() throws Exception {
    fs("-chmod", "-R", "1750", "/d/sub");
    fs("-chown", "ann", "/d/sub");
    fs("-chgrp", "lab", "/d/sub");
    assertThat(fs("-stat", "%a %u %g", "/d/sub")).isEqualTo("1750 ann lab\n");
    fs("-setfattr", "-n", "user.sample", "-v", "NA12878", "/d/two");
    fs("-cp", "-ptopx", "/d/two", "/d/copy");
    assertThat(fs("-getfattr", "-d", "/d/copy")).contains("user.sample=\"NA12878\"");
    fs("-mv", "/d/copy", "/d/part");
    fs("-concat", "/d/one", "/d/part", "/d/two");
    fs("-truncate", "-w", "12", "/d/one");
    assertThat(fs("-cat", "/d/one")).isEqualTo("one\nmore\ntwo");
    fs("-setrep", "-w", "3", "/d/one");
    assertThat(fs("-stat", "%r", "/d/one")).isEqualTo("3\n");
  }

  private void snapshotsAndTrash() throws Exception {
    fs("-createSnapshot", "/d", "first");
    fs("-renameSnapshot", "/d", "first", "kept");
    assertThat(fs("-rm", "-r", "/d/sub")).doesNotContain("Deleted");
    String trashed = ".Trash/Current/d/sub/three";
    assertThat(fs("-cat", trashed, "/d/.snapshot/kept/sub/three")).isEqualTo("three\nthree\n");
    fs("-expunge", "-immediate");
    assertThat(run("-test", "-e", trashed).exit()).isEqualTo(1);
    fs("-deleteSnapshot", "/d", "kept");
    assertThat(run("-rmdir", "/d").err()).contains("Directory is not empty");
    fs("-rm", "-skipTrash", "/d/*");
    fs("-rmdir", "/d");
  }

  private void unsupported() throws Exception {

    assertThat(run("-moveToLocal", "/", local.toString()).err()).contains("not implemented");
    assertThat(Files.readString(Path.of(System.getProperty("project.root"), "docs/hadoop.md")))
        .contains(UNSUPPORTED);
  }

  private String localFile(String name, String text) throws IOException {
    return Files.writeString(local.resolve(name), text).toString();
  }

  private String fs(String... arguments) throws Exception {
    Result result = run(arguments);
    assertThat(result.exit()).as("%s: %s", List.of(arguments), result.err()).isZero();
    return result.out();
  }

  private Result run(String... arguments) throws Exception {
    tried.add(arguments[0]);
    PrintStream realOut = System.out;
    PrintStream realErr = System.err;
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    ByteArrayOutputStream err = new ByteArrayOutputStream();
    System.setOut(new PrintStream(out, true, UTF_8));
    System.setErr(new PrintStream(err, true, UTF_8));
    try {
      int exit = ToolRunner.run(new Configuration(configuration), new FsShell(), arguments);
      return new Result(exit, out.toString(UTF_8), err.toString(UTF_8));
    } finally {
      System.setOut(realOut);
      System.setErr(realErr);
    }
  }
}
