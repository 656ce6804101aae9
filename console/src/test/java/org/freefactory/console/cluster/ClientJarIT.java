package org.freefactory.console.cluster;

import static org.assertj.core.api.Assertions.assertThat;
import static org.freefactory.console.TestInstallation.ROOT;
import static org.freefactory.console.TestInstallation.TARGET;

import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import org.freefactory.console.TestInstallation;
import org.freefactory.console.TestProcess;
import org.freefactory.console.jobs.Outside;
import org.freefactory.controller.TestCluster;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Runs the programs in {@code src/test/hosts} in JVMs that have only a host and the client jar. */
class ClientJarIT {
  private static final String OTHER_SCHEMES_WORK = "true\ntrue\nnull false\n";
  private static final String REFUSAL = "keep:// needs Java 17 and Hadoop 3.4, or newer ones.";

  @TempDir private static Path directory;
  private static TestInstallation ff;
  private static String controller;
  private static String jar;

  @BeforeAll
  static void startStorage() throws Exception {
    ff = new TestInstallation(directory);
    ff.run("hadoop", "fs", "-test", "-d", "/").result();
    controller = ff.status().get("controller").asText();
    jar = ff.run("classpath", "--client").result();
  }

  @AfterAll
  static void stop() throws Exception {
    ff.close();
  }

  @Test
  void nothingInItCanClashWithTheHost() throws Exception {
    try (ZipFile file = new ZipFile(jar)) {
      assertThat(file.stream().filter(entry -> !entry.isDirectory()).map(ZipEntry::getName))
          .contains("META-INF/services/org.apache.hadoop.fs.FileSystem")
          .filteredOn(
              name ->
                  !name.matches(
                      "META-INF/services/org.apache.hadoop.*\\.(FileSystem|TokenIdentifier|TokenRenewer)"))
          .filteredOn(
              name -> !name.matches("(org/freefactory/|META-INF/services/org.freefactory).*"))
          .allMatch(name -> name.matches("META-INF/(MANIFEST.MF|[\\w-]*(LICENSE|NOTICE)[\\w.]*)"));
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"hadoop-3.3.6", "hadoop-3.4", "hadoop-3.5", "hadoop-shaded"})
  void worksBesideHadoopWithOneSetting(String host) throws Exception {
    // The checksum is CRC-32C's check value, that of "123456789".
    assertThat(runBeside(host, "UseFileSystem.java"))
        .isEqualTo(
            """
            123456789
            345
            file
            green
            COMPOSITE-CRC32C:0xe3069283
            9
            no draft
            true\
            """);
  }

  @Test
  void oldHadoopLosesOnlyKeep() throws Exception {
    assertThat(runBeside("hadoop-3.3.4", "UseOtherSchemes.java", controller, directory))
        .startsWith(OTHER_SCHEMES_WORK + REFUSAL)
        .endsWith("Hadoop 3.3.4.");
  }

  @ParameterizedTest
  @ValueSource(strings = {"hadoop-3.3.4", "hadoop-3.4"})
  void java11LosesOnlyKeep(String host) throws Exception {
    Path java11 = Path.of(System.getenv().getOrDefault("FF_TEST_JAVA_11", "/nonexistent"));
    Outside.require(Files.isDirectory(java11), "FF_TEST_JAVA_11 to name the home of a JDK 11");

    assertThat(run(java11, host, "UseOtherSchemes.java", controller, directory))
        .startsWith(OTHER_SCHEMES_WORK + REFUSAL + " This program has Java 11 and");
  }

  @Test
  @Tag("slow")
  void sparkWritesAndQueriesPartitionedParquet() throws Exception {
    assertThat(runBeside("spark", "UseSpark.java"))
        .isEqualTo("[1,100000,14999950000]\n[2,100000,15000050000]");
    assertThat(ff.run("hadoop", "fs", "-ls", "-C", "/numbers").result().lines())
        .containsExactly(
            "/numbers/_SUCCESS", "/numbers/rest=0", "/numbers/rest=1", "/numbers/rest=2");
  }

  @Test
  @Tag("slow")
  void sparkCollectsAndRenewsADelegationTokenThatItsTasksCanUse() throws Exception {
    try (TestCluster cluster =
        TestCluster.startWithTokens(directory.resolve("secure"), 1, Map.of())) {
      String user = System.getProperty("user.name");
      assertThat(
              runBeside(
                  "spark",
                  "UseSparkTokens.java",
                  cluster.controllerUri(),
                  cluster.configuration().get("keep.token.file")))
          .isEqualTo("KEEP_DELEGATION_TOKEN\nto be renewed\nwritten by " + user);
    }
  }

  @Test
  void shellProfileAddsTheJarThroughHadoopsHooks() throws Exception {
    String hadoop =
        """
        hadoop_add_profile() { profile=$1; }
        hadoop_add_classpath() { echo "$1"; }
        . "$0"
        "_${profile}_hadoop_classpath"
        """;
    Path profile = ROOT.resolve("conf/shellprofile.d/keep-fs.sh");
    TestProcess shell =
        new TestProcess(directory, Map.of("KEEP_FS_JAR", jar), "bash", "-c", hadoop, profile);
    assertThat(shell.outcome().result()).isEqualTo(jar);
  }

  private static String runBeside(String host, String program) throws Exception {
    return runBeside(host, program, controller, host);
  }

  private static String runBeside(String host, String program, Object first, Object second)
      throws Exception {
    return run(Path.of(System.getProperty("java.home")), host, program, first, second);
  }

  private static String run(Path jdk, String host, String program, Object first, Object second)
      throws Exception {
    String classPath = Files.readString(TARGET.resolve("hosts/" + host + "/classpath"));
    return new TestProcess(
            directory,
            Map.of("SPARK_LOCAL_IP", "127.0.0.1"),
            jdk.resolve("bin/java"),
            "-Xmx1g",
            "--add-opens=java.base/sun.nio.ch=ALL-UNNAMED",
            "-cp",
            classPath + File.pathSeparator + jar,
            ROOT.resolve("console/src/test/hosts/" + program),
            first,
            second)
        .outcome()
        .result();
  }
}
