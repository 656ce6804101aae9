package org.freefactory.controller;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.Closeable;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.curator.test.InstanceSpec;
import org.apache.curator.test.TestingServer;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.security.UserGroupInformation;
import org.freefactory.access.AccessToken;
import org.freefactory.access.SecretFile;
import org.freefactory.access.wire.TokenKind;
import org.freefactory.blockserver.BlockServer;
import org.freefactory.fs.KeepFs;
import org.freefactory.keep.Keep;
import org.freefactory.rpc.Call;

/** A real Keep cluster in this JVM, on loopback: ZooKeeper, a controller and block servers. */
public final class TestCluster implements Closeable {
  private final Path directory;
  private final Configuration configuration;
  private final TestingServer zooKeeper;
  private final Map<Integer, BlockServer> servers = new HashMap<>();
  private Controller controller;
  private Controller standby;

  private TestCluster(Path directory, int serverCount, Map<String, String> settings)
      throws Exception {
    this.directory = directory;
    InstanceSpec spec =
        new InstanceSpec(
            directory.resolve("zookeeper").toFile(),
            -1,
            -1,
            -1,
            false,
            -1,
            500,
            -1,
            Map.of("clientPortAddress", "127.0.0.1", "admin.enableServer", "false"),
            "127.0.0.1");
    Files.createDirectories(directory.resolve("zookeeper"));
    zooKeeper = new TestingServer(spec, true);
    configuration = new Configuration();
    configuration.set("keep.zookeeper", zooKeeper.getConnectString());
    configuration.set("keep.controller.address", "127.0.0.1:0");
    configuration.setInt("keep.copies", Math.min(serverCount, 2));
    configuration.set("keep.remote.cache.dir", directory.toString());
    configuration.set("fs.defaultFS", "keep:///");
    configuration.set("fs.AbstractFileSystem.keep.impl", KeepFs.class.getName());
    // Hadoop's cache would hand one test the file system of another test's cluster.
    configuration.setBoolean("fs.keep.impl.disable.cache", true);
    settings.forEach(configuration::set);

    controller = Controller.start(configuration);
    configuration.set("keep.controller.address", controller.uri().getAuthority());
    configuration.set("keep.controllers", controller.uri().toString());
    controller.awaitActive();
    for (int number = 1; number <= serverCount; number++) {
      startServer(number);
    }
  }

  /** Starts a cluster whose servers are keep-1, keep-2 and so on. */
  public static TestCluster start(Path directory, int servers) throws IOException {
    return start(directory, servers, Map.of());
  }

  /** Starts a cluster with these settings, for its servers and its clients. */
  public static TestCluster start(Path directory, int servers, Map<String, String> settings)
      throws IOException {
    try {
      return new TestCluster(directory, servers, settings);
    } catch (Exception e) {
      throw new IOException("Cannot start a test cluster in " + directory, e);
    }
  }

  /** Returns a new copy of the clients' configuration, whose default file system is keep://. */
  public Configuration configuration() {
    return new Configuration(configuration);
  }

  /** Starts a cluster that asks for tokens. {@link #configuration} has a superuser's. */
  public static TestCluster startWithTokens(
      Path directory, int servers, Map<String, String> settings) throws IOException {
    Map<String, String> all =
        new HashMap<>(
            Map.of(
                "keep.authentication",
                "token",
                "keep.token.file",
                directory.resolve("admin.token").toString(),
                "keep.zookeeper.auth.file",
                zooKeeperSecret(directory)));
    all.putAll(settings);
    return start(directory, servers, all);
  }

  /** Writes a password for ZooKeeper, and returns its file. */
  public static String zooKeeperSecret(Path directory) throws IOException {
    Path file = directory.resolve("zookeeper.auth");
    SecretFile.write(file, "digest:keep:sesame\r\n".getBytes(UTF_8));
    return file.toString();
  }

  /**
   * Returns a configuration with a new token, which only a cluster that believes names will take as
   * it is.
   */
  public static Configuration naming(String user, Configuration base, Path directory)
      throws IOException {
    return showing(AccessToken.generate(user), base, directory);
  }

  private static Configuration showing(AccessToken token, Configuration base, Path directory)
      throws IOException {
    Path file = directory.resolve(token.id() + ".token");
    token.write(file);
    Configuration own = new Configuration(base);
    own.set("keep.token.file", file.toString());
    return own;
  }

  /** Makes a valid token, on a cluster that asks for them. */
  public AccessToken token(String user, TokenKind kind, Duration life) throws IOException {
    AccessToken token = AccessToken.generate(user);
    try (Keep admin = Keep.connect(configuration)) {
      admin.tokens().register(token, kind, "", life);
    }
    return token;
  }

  public Configuration configuration(AccessToken token) throws IOException {
    return showing(token, configuration, directory);
  }

  /** Returns the configuration of a user in these groups, on a cluster that asks for tokens. */
  public Configuration configuration(String user, String... groups) throws IOException {
    UserGroupInformation.createUserForTesting(user, groups);
    return configuration(token(user, TokenKind.USER, Duration.ZERO));
  }

  /** Returns the configuration of one who has no credential. */
  public Configuration anonymous() {
    Configuration own = configuration();
    own.unset("keep.token.file");
    return own;
  }

  public URI controllerUri() {
    return controller.uri();
  }

  List<Call<?, ?>> calls() {
    return controller.calls();
  }

  public TestingServer zooKeeper() {
    return zooKeeper;
  }

  /** The directory that a server keeps its blocks in. */
  public Path volume(int number) {
    return directory.resolve("keep-" + number);
  }

  public void startServer(int number) throws IOException {
    startServer(number, Map.of());
  }

  public void startServer(int number, Map<String, String> settings) throws IOException {
    Configuration own = configuration();
    own.set("keep.server.id", "keep-" + number);
    own.set("keep.server.volumes", volume(number).toString());
    settings.forEach(own::set);
    servers.put(number, BlockServer.start(own));
  }

  public void stopServer(int number) throws IOException {
    servers.remove(number).close();
  }

  public void stopController() throws IOException {
    controller.close();
  }

  /** Starts a controller at the old address, which has to read everything from ZooKeeper. */
  public void startController() throws IOException {
    controller = Controller.start(configuration);
    controller.awaitActive();
  }

  /** Adds a second controller. Only a configuration that is taken afterwards knows of it. */
  public TestCluster addStandby() throws IOException {
    standby = startControllerAt("127.0.0.1:0");
    configuration.set("keep.controllers", controller.uri() + "," + standby.uri());
    for (int number : List.copyOf(servers.keySet())) {
      stopServer(number);
      startServer(number);
    }
    return this;
  }

  /** Stops the active controller, waits for the standby, and starts the first as the standby. */
  public void failOver() throws IOException {
    String vacated = controller.uri().getAuthority();
    controller.close();
    controller = standby;
    configuration.set("keep.controller.address", controller.uri().getAuthority());
    controller.awaitActive();
    standby = startControllerAt(vacated);
  }

  private Controller startControllerAt(String address) throws IOException {
    Configuration own = configuration();
    own.set("keep.controller.address", address);
    return Controller.start(own);
  }

  public void restartController() throws IOException {
    stopController();
    startController();
  }

  @Override
  public void close() throws IOException {
    try (zooKeeper) {
      for (BlockServer server : servers.values()) {
        server.close();
      }
      if (standby != null) {
        standby.close();
      }
      controller.close();
    }
  }
}
