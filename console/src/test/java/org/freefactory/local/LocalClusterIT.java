package org.freefactory.local;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.nio.file.attribute.PosixFilePermissions.fromString;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.jar.JarOutputStream;
import java.util.jar.Manifest;
import java.util.stream.Stream;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.FileUtil;
import org.apache.hadoop.yarn.api.records.ApplicationSubmissionContext;
import org.apache.hadoop.yarn.api.records.ContainerLaunchContext;
import org.apache.hadoop.yarn.api.records.Resource;
import org.apache.hadoop.yarn.client.api.YarnClient;
import org.freefactory.console.TestConsole.Outcome;
import org.freefactory.console.TestInstallation;
import org.freefactory.console.TestProcess;
import org.freefactory.console.jobs.Outside;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;

/** Starts, kills and stops the one-machine cluster through {@code bin/ff}. */
@EnabledOnOs(value = OS.LINUX, disabledReason = "It looks at processes through /proc")
@Tag("slow")
class LocalClusterIT {
  private static final int FILES = 12;
  private static final String REFUSAL = "only the account that started it";
  private static final Duration LONG = Duration.ofMinutes(2);

  @TempDir private Path directory;
  private TestInstallation ff;

  @BeforeEach
  void install() throws IOException {
    ff = new TestInstallation(directory);
  }

  @AfterEach
  void stop() throws Exception {
    ff.close();
  }

  @Test
  void statusAndDownStartNothing() throws Exception {
    assertThat(ff.run("status").failure()).contains("not running");
    assertThat(ff.run("down").err()).contains("was not running");
    assertThat(ff.home()).doesNotExist();
  }

  @Test
  void twoFirstCommandsStartOneClusterWithoutYarn() throws Exception {
    TestProcess first = ff.start("hadoop", "fs", "-mkdir", "/a");
    TestProcess second = ff.start("hadoop", "fs", "-mkdir", "/b");
    first.outcome().result();
    second.outcome().result();

    assertThat(first.outcome().err() + second.outcome().err())
        .startsWith("Starting")
        .hasLineCount(1);
    assertThat(ff.run("hadoop", "fs", "-ls", "-C", "-h", "/").result()).isEqualTo("/a\n/b");
    JsonNode status = ff.status();
    assertThat(status.get("servers")).hasSize(3);
    assertThat(status.get("pids").fieldNames()).toIterable().containsExactly("storage");

    FileUtil.fullyDelete(ff.home().toFile());
    await().atMost(LONG).until(() -> !runs(status.at("/pids/storage").asLong()));
    ff.run("down").result();
    assertThat(Home.at(ff.home()).plain().root().getParent()).doesNotExist();
  }

  @Test
  void toolsKeepOurRulesForOutputAndExitCodes() throws Exception {
    ff.shell("head -c 3000000 /dev/zero | \"$0\" hadoop fs -put - /zeros").result();

    Outcome cut = ff.shell("\"$0\" hadoop fs -cat /zeros | head -c 5");
    assertThat(cut.result()).hasSize(5);
    assertThat(cut.err()).isEmpty();
    assertThat(ff.shell("\"$0\" hadoop fs -ls / >/dev/full").failure()).contains("No space left");
    assertThat(ff.run("hadoop", "fs", "-cat", "/none").failure()).contains("/none").hasLineCount(1);
    assertThat(ff.run("hadoop", "fs", "-frob").misuse()).contains("-frob: Unknown command");
  }

  /** A program that is still writing when it is told to end, and complains of that. */
  public static final class Chatter {
    private Chatter() {}

    public static void main(String[] arguments) {
      System.err.println("begun");
      Runtime.getRuntime().addShutdownHook(new Thread(() -> System.err.println("cut short")));
      Stream.generate(() -> "more")
          .limit(Long.parseLong(arguments[0]))
          .forEach(System.out::println);
    }
  }

  @Test
  void toolThatLosesItsReaderEndsWithoutAWord() throws Exception {
    Path jar = directory.resolve("chatter.jar");
    new JarOutputStream(Files.newOutputStream(jar), new Manifest()).close();
    ff.export("HADOOP_CLASSPATH", TestInstallation.TARGET.resolve("test-classes"));
    // A cluster that is configured is not started, and this program never calls it.
    Path sites = Files.createDirectory(directory.resolve("sites"));
    Files.writeString(
        sites.resolve("core-site.xml"),
        "<configuration><property><name>keep.controllers</name>"
            + "<value>http://127.0.0.1:1</value></property></configuration>");
    ff.export("HADOOP_CONF_DIR", sites);
    String chatter = "\"$0\" hadoop jar chatter.jar '" + Chatter.class.getName() + "' ";

    assertThat(ff.shell(chatter + 1).err()).isEqualTo("begun\ncut short\n");
    Outcome cut = ff.shell(chatter + Long.MAX_VALUE + " | head -c 4");
    assertThat(cut.result()).isEqualTo("more");
    assertThat(cut.err()).doesNotContain("cut short");
  }

  @Test
  void dataSurvivesAKillWithThePidReusedAndThePortTaken() throws Exception {
    startStorage();
    store("before");
    int port = URI.create(ff.status().get("controller").asText()).getPort();
    kill("storage");
    Files.setPosixFilePermissions(ff.home(), fromString("rwxr-xr-x"));

    try (ServerSocket squatter =
        await().ignoreExceptions().until(() -> listen(port), any -> true)) {
      Files.writeString(pidFile("storage"), ProcessHandle.current().pid() + "\n");
      assertThat(ff.run("down").err()).contains("was not running");
      Files.writeString(pidFile("storage"), ProcessHandle.current().pid() + "\n");
      startStorage();

      assertThat(ff.status().get("controller").asText())
          .doesNotEndWith(":" + squatter.getLocalPort());
      assertStored("before");
      assertThat(Files.getPosixFilePermissions(ff.home())).isEqualTo(fromString("rwx------"));
    }
  }

  @Test
  void dataSurvivesEveryChangeOfLayout() throws Exception {
    startStorage();
    store("three");

    ff.run("up", "--servers", 1).result();
    assertThat(ff.status().get("servers")).hasSize(1);
    assertThat(ff.configuration().get("keep.copies")).isEqualTo("1");
    assertThat(URI.create(ff.status().get("yarn").asText() + "/cluster/apps").toURL().openStream())
        .asString(UTF_8)
        .contains("All Applications");
    assertStored("three");
    store("one");

    ff.run("down").result();
    ff.run("up", "--servers", 4).result();
    assertThat(ff.status().get("servers")).hasSize(4);
    assertThat(ff.configuration().get("keep.copies")).isEqualTo("2");
    assertStored("three");
    assertStored("one");
  }

  @Test
  void failedStartSaysWhy() throws Exception {
    Files.createFile(Files.createDirectories(ff.home().resolve("keep")).resolve("2"));

    assertThat(ff.run("up").failure()).contains("Cannot use a volume", "keep/2", "storage.log");
    assertThat(ff.run("hadoop", "fs", "-ls", "/").failure()).contains("keep/2");
    assertThat(ff.status().get("pids").has("storage")).isFalse();
  }

  @Test
  void separateProcessesListenOnLoopbackRestartSinglyAndLeaveNoContainer() throws Exception {
    ff.run("up", "--separate").result();
    JsonNode before = ff.status().get("pids");
    assertThat(before).hasSize(8);
    assertThat(ff.home().resolve("yarn/attributes")).isNotEmptyDirectory();
    for (JsonNode pid : before) {
      assertThat(Listeners.of(pid.asLong()))
          .isNotEmpty()
          .allMatch(port -> port.getAddress().isLoopbackAddress());
    }

    store("data");
    kill("keep-2");
    assertThat(ff.run("hadoop", "fs", "-ls", "/").err()).contains("keep-2 is not running");
    assertThat(ff.status().at("/absent/keep-2").asText()).isEqualTo("not running");
    assertStored("data");
    assertThat(ff.run("up").err()).isEqualTo("Starting keep-2\n");
    assertThat(ff.status().get("pids")).hasSize(8).doesNotContain(before.get("keep-2"));
    assertThat(before).filteredOn(pid -> runs(pid.asLong())).hasSize(7);

    long container = startContainer();
    assertThat(ff.run("up", "--servers", 2).failure()).contains("while jobs run");
    kill("nodemanager");
    Files.delete(pidFile("controller"));
    assertThat(runs(container)).isTrue();
    ff.run("down").result();
    assertThat(runs(container)).isFalse();
    assertThat(before).noneMatch(pid -> runs(pid.asLong()));
  }

  @Test
  void everyPortOfServersAndMastersIsClosedToOtherAccountsAndSites() throws Exception {
    assumeTrue(OtherAccount.isAvailable(), "Needs root, to act as another account");
    Outside.installed("/usr/bin/curl", "curl");
    ff.run("up").result();
    Files.write(Files.createDirectory(directory.resolve("in")).resolve("zeros"), new byte[1 << 24]);
    ff.run("put", "in", "in").result();
    // Both jobs last until the cluster stops.
    ff.run("hadoop", "distcp", "-async", "-bandwidth", "0.01", "in", "copy").result();
    ff.run("exec", "in", "--sh", "sleep 600", "--workers", 1, "--detach").result();
    List<InetSocketAddress> ports = new ArrayList<>();
    for (JsonNode pid : ff.status().get("pids")) {
      ports.addAll(Listeners.of(pid.asLong()));
    }
    // MapReduce's master has its calls, its tasks' calls and its page; ours has one port.
    ports.addAll(
        await()
            .atMost(LONG)
            .ignoreExceptions()
            .until(this::containerPorts, all -> all.size() >= 4));

    int pages = 0;
    for (InetSocketAddress port : ports) {
      assertThat(port.getAddress().isLoopbackAddress()).as("%s is on loopback", port).isTrue();
      // ZooKeeper knows the first word, and all the others reply with an error of their own.
      String call =
          "timeout 20 bash -c 'exec 3<>/dev/tcp/127.0.0.1/%d && echo connected;"
                  .formatted(port.getPort())
              + " printf \"srvr / HTTP/1.0\\r\\n\\r\\n\" >&3; cat <&3' | tr -cd ' -~'";
      // A master may not serve its port yet, and a reset may overtake the reply to this nonsense.
      String own =
          await()
              .atMost(LONG)
              .until(() -> ff.shell(call).out(), reply -> !reply.equals("connected"));
      assertThat(own).as("its owner on %s", port).matches("connected.+").doesNotContain(REFUSAL);
      assertThat(OtherAccount.output(ff, call))
          .as("another account on %s", port)
          .matches("connected(HTTP/1.1 403 .*" + REFUSAL + ".*)?");
      if (own.startsWith("connectedHTTP") && !isShuffle(port)) {
        pages++;
        for (String path : List.of("/", "/jmx", "/static/yarn.css", "/logs/", "/ws/v1/x")) {
          assertThat(get(port.getPort(), path, "Host: lab.example"))
              .as("%s on %s", path, port)
              .contains("does not answer to that name");
        }
      }
    }
    // The controller, three block servers, the console, YARN's two, and the two masters.
    assertThat(pages).isEqualTo(9);

    int yarn = URI.create(ff.status().get("yarn").asText()).getPort();
    assertThat(get(yarn, "/jmx", "Host: localhost")).contains("java.lang:type=Runtime");
    assertThat(get(yarn, "/jmx", "Origin: http://lab.example")).contains("pages of other sites");
    assertThat(OtherAccount.output(ff, "curl -s " + ff.status().get("controller").asText()))
        .contains(REFUSAL);
    assertThat(ff.shell("HADOOP_USER_NAME=ann \"$0\" hadoop fs -mkdir /ann").failure())
        .contains("ann", "ermission denied");
  }

  private List<InetSocketAddress> containerPorts() throws IOException {
    List<InetSocketAddress> ports = new ArrayList<>();
    for (ProcessHandle process : Containers.of(Home.at(ff.home()))) {
      ports.addAll(Listeners.of(process.pid()));
    }
    return ports;
  }

  /** It has no pages, and refuses every request that is not signed with a job's secret. */
  private boolean isShuffle(InetSocketAddress port) throws Exception {
    return get(port.getPort(), "/", "Host: localhost").contains("Incompatible shuffle request");
  }

  private String get(int port, String path, String header) throws Exception {
    return ff.shell("curl -s -H '%s' http://127.0.0.1:%d%s".formatted(header, port, path)).out();
  }

  private long startContainer() throws Exception {
    Path pidFile = directory.resolve("container.pid");
    try (YarnClient yarn = YarnClient.createYarnClient()) {
      yarn.init(ff.configuration());
      yarn.start();
      ApplicationSubmissionContext application =
          yarn.createApplication().getApplicationSubmissionContext();
      application.setResource(Resource.newInstance(128, 1));
      List<String> command = List.of("echo $$ >" + pidFile + "; exec sleep 600");
      application.setAMContainerSpec(
          ContainerLaunchContext.newInstance(Map.of(), Map.of(), command, null, null, null));
      yarn.submitApplication(application);
    }
    return await().atMost(LONG).ignoreExceptions().until(() -> pid(pidFile), LocalClusterIT::runs);
  }

  private void startStorage() throws Exception {
    ff.run("hadoop", "fs", "-test", "-d", "/").result();
  }

  /** Stores enough blocks that every server gets some. */
  private void store(String name) throws IOException {
    try (FileSystem fs = ff.fileSystem()) {
      for (int file = 0; file < FILES; file++) {
        try (OutputStream out = fs.create(new org.apache.hadoop.fs.Path("/" + name, "f" + file))) {
          out.write((name + file).getBytes(UTF_8));
        }
      }
    }
  }

  private void assertStored(String name) throws IOException {
    try (FileSystem fs = ff.fileSystem()) {
      for (int file = 0; file < FILES; file++) {
        try (InputStream in = fs.open(new org.apache.hadoop.fs.Path("/" + name, "f" + file))) {
          assertThat(in).hasContent(name + file);
        }
      }
    }
  }

  private static ServerSocket listen(int port) throws IOException {
    return new ServerSocket(port, 1, InetAddress.getByName(Layout.HOST));
  }

  private Path pidFile(String daemon) {
    return ff.home().resolve("run/" + daemon + ".pid");
  }

  private static long pid(Path file) throws IOException {
    return Long.parseLong(Files.readString(file).strip());
  }

  private void kill(String daemon) throws IOException {
    long pid = pid(pidFile(daemon));
    ProcessHandle.of(pid).orElseThrow().destroyForcibly();
    await().until(() -> !runs(pid));
  }

  private static boolean runs(long pid) {
    return Files.exists(Path.of("/proc/" + pid + "/exe"));
  }
}
