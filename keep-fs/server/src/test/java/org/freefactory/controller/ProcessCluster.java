package org.freefactory.controller;

import static java.util.stream.Collectors.joining;
import static org.awaitility.Awaitility.await;

import java.io.Closeable;
import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.BindException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.URI;
import java.net.URLConnection;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.apache.hadoop.conf.Configuration;
import org.apache.zookeeper.client.FourLetterWordMain;
import org.apache.zookeeper.common.X509Exception;
import org.freefactory.blocks.RosterSource;
import org.freefactory.fs.KeepFs;
import org.freefactory.rpc.Call;
import org.freefactory.rpc.Caller;
import org.freefactory.rpc.wire.Empty;

/** A Keep cluster on loopback with a process for each server. Numbers count from 1. */
public final class ProcessCluster implements Closeable {
  private static final Duration LONG = Duration.ofMinutes(2);
  private static final Duration BRIEF = Duration.ofSeconds(2);

  /** Below the ports that the system hands out, so that none is taken while its server is down. */
  private static final AtomicInteger PORTS =
      new AtomicInteger(10_000 + (int) (ProcessHandle.current().pid() % 90) * 100);

  private final Path directory;
  private final List<Path> classPathFirst;
  private final Map<String, String> settings = new TreeMap<>();
  private final List<Member> zooKeepers = new ArrayList<>();
  private final List<Member> controllers = new ArrayList<>();
  private final List<Member> servers = new ArrayList<>();

  /** A paused process would not notice that its parent has gone. */
  private final Thread reaper = new Thread(() -> members().forEach(Member::kill));

  private ProcessCluster(Path directory, List<Path> classPathFirst) {
    this.directory = directory;
    this.classPathFirst = classPathFirst;
  }

  /** Starts a cluster with these settings, for its servers and its clients, and waits for it. */
  public static ProcessCluster start(
      Path directory, int zooKeepers, int controllers, int servers, Map<String, String> settings)
      throws IOException {
    return start(directory, zooKeepers, controllers, servers, settings, List.of());
  }

  /** Starts a cluster whose processes look for classes in these places first. */
  public static ProcessCluster start(
      Path directory,
      int zooKeepers,
      int controllers,
      int servers,
      Map<String, String> settings,
      List<Path> classPathFirst)
      throws IOException {
    ProcessCluster cluster = new ProcessCluster(Files.createDirectories(directory), classPathFirst);
    cluster.planEnsemble(zooKeepers);
    cluster.planKeep(controllers, servers, settings);
    Runtime.getRuntime().addShutdownHook(cluster.reaper);
    try {
      cluster.heal();
      return cluster;
    } catch (IOException | RuntimeException e) {
      cluster.close();
      throw e;
    }
  }

  private void planEnsemble(int size) throws IOException {
    StringBuilder peers = new StringBuilder();
    for (int number = 1; size > 1 && number <= size; number++) {
      peers.append("server.%s=127.0.0.1:%s:%s\n".formatted(number, freePort(), freePort()));
    }
    for (int number = 1; number <= size; number++) {
      String name = "zookeeper-" + number;
      int port = freePort();
      Path data = Files.createDirectories(directory.resolve(name));
      Files.writeString(data.resolve("myid"), number + "\n");
      Path file =
          Files.writeString(
              data.resolve("zoo.cfg"),
              """
              tickTime=500
              initLimit=40
              syncLimit=10
              maxSessionTimeout=60000
              preAllocSize=1024
              admin.enableServer=false
              clientPortAddress=127.0.0.1
              clientPort=%s
              dataDir=%s
              %s"""
                  .formatted(port, data, peers));
      zooKeepers.add(member(name, port, "96m", List.of("zookeeper", file.toString())));
    }
  }

  private void planKeep(int controllerCount, int serverCount, Map<String, String> given)
      throws IOException {
    List<Integer> ports = Stream.generate(ProcessCluster::freePort).limit(controllerCount).toList();
    settings.put("keep.zookeeper", zooKeepers.stream().map(Member::address).collect(joining(",")));
    settings.put(
        "keep.controllers",
        ports.stream().map(port -> "http://127.0.0.1:" + port).collect(joining(",")));
    settings.put("keep.copies", Integer.toString(Math.min(serverCount, 2)));
    settings.put("fs.defaultFS", "keep:///");
    settings.put("fs.AbstractFileSystem.keep.impl", KeepFs.class.getName());
    settings.put("fs.keep.impl.disable.cache", "true");
    settings.putAll(given);
    for (int port : ports) {
      List<String> arguments = arguments("controller", "keep.controller.address=127.0.0.1:" + port);
      controllers.add(member("controller-" + (controllers.size() + 1), port, "256m", arguments));
    }
    for (int number = 1; number <= serverCount; number++) {
      int port = freePort();
      List<String> arguments =
          arguments(
              "keep",
              "keep.server.address=127.0.0.1:" + port,
              "keep.server.id=keep-" + number,
              "keep.server.volumes=" + volume(number));
      servers.add(member("keep-" + number, port, "192m", arguments));
    }
  }

  private List<String> arguments(String... own) {
    List<String> arguments = new ArrayList<>(List.of(own));
    settings.forEach((name, value) -> arguments.add(name + "=" + value));
    return arguments;
  }

  private Member member(String name, int port, String heap, List<String> arguments) {
    String classPath =
        Stream.concat(
                classPathFirst.stream().map(Path::toString),
                Stream.of(System.getProperty("java.class.path")))
            .collect(joining(File.pathSeparator));
    List<String> command = new ArrayList<>();
    command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    command.addAll(List.of("-Xmx" + heap, "-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC"));
    command.add("-Djava.io.tmpdir=" + directory);
    command.addAll(
        List.of("-XX:+ExitOnOutOfMemoryError", "-cp", classPath, Member.class.getName()));
    command.addAll(arguments);
    return new Member(name, port, directory.resolve(name + ".log"), command);
  }

  private static int freePort() {
    while (true) {
      int port = PORTS.getAndIncrement();
      try (ServerSocket trial = new ServerSocket(port, 1, InetAddress.getLoopbackAddress())) {
        return trial.getLocalPort();
      } catch (BindException taken) {
        continue;
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }
  }

  /** Returns a new copy of the clients' configuration, whose default file system is keep://. */
  public Configuration configuration() {
    Configuration configuration = new Configuration();
    settings.forEach(configuration::set);
    return configuration;
  }

  /** The directory that a block server keeps its blocks in. */
  public Path volume(int number) {
    return directory.resolve("keep-" + number);
  }

  public Member zooKeeper(int number) {
    return zooKeepers.get(number - 1);
  }

  public Member controller(int number) {
    return controllers.get(number - 1);
  }

  public Member server(int number) {
    return servers.get(number - 1);
  }

  public List<Member> members() {
    return Stream.of(zooKeepers, controllers, servers).flatMap(List::stream).toList();
  }

  /** Waits until a controller is active, and returns it. */
  public Member activeController() {
    return awaitOne(controllers, this::isActive);
  }

  /** Waits until a ZooKeeper node leads, and returns it. */
  public Member zooKeeperLeader() {
    return awaitOne(zooKeepers, node -> List.of("leader", "standalone").contains(mode(node)));
  }

  /** Continues what is paused, starts what is dead, and waits until all serve. */
  public void heal() throws IOException {
    for (Member member : members()) {
      member.start();
      if (!member.isRunning()) {
        member.resume();
      }
    }
    await("ZooKeeper")
        .atMost(LONG)
        .until(() -> zooKeepers.stream().noneMatch(node -> mode(node).isEmpty()));
    await("all to listen")
        .atMost(LONG)
        .until(() -> members().stream().allMatch(ProcessCluster::listens));
    activeController();
    try (Caller caller = Caller.toControllers(configuration())) {
      await("the block servers")
          .atMost(LONG)
          .until(() -> RosterSource.over(caller).fetch().live().size() >= servers.size());
    }
    // A server counts as live before the controller's answer, with the keys, has reached it.
    await("the block servers' health")
        .atMost(LONG)
        .until(() -> servers.stream().allMatch(ProcessCluster::isHealthy));
  }

  private static boolean isHealthy(Member server) {
    try {
      URLConnection health =
          URI.create("http://" + server.address() + "/health").toURL().openConnection();
      health.setReadTimeout((int) BRIEF.toMillis());
      health.getInputStream().close();
      return true;
    } catch (IOException e) {
      return false;
    }
  }

  private static Member awaitOne(List<Member> members, Predicate<Member> leads) {
    return await("a leader among " + members)
        .atMost(LONG)
        .until(
            () -> members.stream().filter(Member::isRunning).filter(leads).findAny(),
            Optional::isPresent)
        .orElseThrow();
  }

  /** Whether this controller says that it is the active one. */
  public boolean isActive(Member controller) {
    Configuration one = new Configuration(false);
    one.set("keep.controllers", controller.address());
    try (Caller caller = Caller.toControllers(one)) {
      caller.callOnce(Call.READY, new Empty(), BRIEF);
      return true;
    } catch (IOException e) {
      return false;
    }
  }

  private static boolean listens(Member member) {
    try (Socket socket = new Socket(InetAddress.getLoopbackAddress(), member.port())) {
      return socket.isConnected();
    } catch (IOException e) {
      return false;
    }
  }

  /** Empty while the node does not serve. */
  private static String mode(Member node) {
    try {
      return FourLetterWordMain.send4LetterWord(
              "127.0.0.1", node.port(), "srvr", false, (int) BRIEF.toMillis())
          .lines()
          .filter(line -> line.startsWith("Mode: "))
          .map(line -> line.substring("Mode: ".length()))
          .findAny()
          .orElse("");
    } catch (IOException | X509Exception e) {
      return "";
    }
  }

  @Override
  public void close() {
    members().forEach(Member::kill);
    Runtime.getRuntime().removeShutdownHook(reaper);
  }
}
