package org.freefactory.blockserver;

import java.io.Closeable;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.UUID;
import java.util.stream.Stream;
import org.apache.curator.framework.CuratorFramework;
import org.apache.curator.framework.CuratorFrameworkFactory;
import org.apache.curator.retry.RetryOneTime;
import org.apache.curator.test.InstanceSpec;
import org.apache.curator.test.TestingServer;
import org.apache.hadoop.conf.Configuration;
import org.freefactory.accounts.Doorman;
import org.freefactory.blocks.BlockAdmin;
import org.freefactory.blocks.BlockClient;
import org.freefactory.blocks.Roster;
import org.freefactory.blocks.RosterSource;
import org.freefactory.blocks.Server;
import org.freefactory.catalog.Catalog;
import org.freefactory.manifest.Locator;
import org.freefactory.rpc.Caller;
import org.freefactory.rpc.Dispatcher;
import org.freefactory.rpc.Reception;
import org.freefactory.rpc.WebServer;

/** ZooKeeper, a catalog and block servers keep-1, keep-2 and so on. Settings are "name=value". */
final class BlockCluster implements Closeable {
  private final Path directory;
  private final String id = UUID.randomUUID().toString();
  private final Configuration configuration = new Configuration();
  private final Deque<Closeable> parts = new ArrayDeque<>();
  private final Map<String, BlockServer> servers = new TreeMap<>();
  private final CuratorFramework curator;
  private Catalog catalog;
  private WebServer controller;

  BlockCluster(Path directory, int serverCount, String... settings) throws Exception {
    this.directory = directory;
    configuration.set("keep.blocks.patience", "200ms");
    apply(configuration, settings);
    TestingServer zooKeeper = own(new TestingServer(loopbackZooKeeper(directory), true));
    curator =
        own(CuratorFrameworkFactory.newClient(zooKeeper.getConnectString(), new RetryOneTime(100)));
    curator.start();
    startController();
    configuration.set("keep.controllers", controller.uri().toString());
    for (int i = 1; i <= serverCount; i++) {
      start("keep-" + i);
    }
  }

  private static InstanceSpec loopbackZooKeeper(Path directory) throws IOException {
    return new InstanceSpec(
        Files.createDirectories(directory.resolve("zookeeper")).toFile(),
        -1,
        -1,
        -1,
        false,
        -1,
        -1,
        -1,
        Map.of("clientPortAddress", "127.0.0.1", "admin.enableServer", "false"),
        "127.0.0.1");
  }

  /** Starts a new catalog, at the address of the last one if there was one. */
  void startController() throws IOException {
    catalog = new Catalog(curator, id, configuration);
    catalog.load();
    Dispatcher dispatcher =
        new Dispatcher(
            new Reception(configuration, new Doorman(configuration, catalog.tokens(), null)));
    catalog.serve(dispatcher);
    int port = controller == null ? 0 : controller.uri().getPort();
    controller =
        own(
            WebServer.start(
                new InetSocketAddress("127.0.0.1", port),
                configuration,
                Map.of(Dispatcher.PATH, dispatcher)));
  }

  void stopController() throws IOException {
    controller.close();
  }

  URI controller() {
    return controller.uri();
  }

  CuratorFramework zooKeeper() {
    return curator;
  }

  BlockServer start(String server, String... settings) throws IOException {
    Configuration own =
        configuration("keep.server.id=" + server, "keep.server.volumes=" + volume(server));
    apply(own, settings);
    BlockServer started = own(BlockServer.start(own));
    servers.put(server, started);
    return started;
  }

  void stop(String server) {
    servers.get(server).close();
  }

  URI uri(String server) {
    return servers.get(server).uri();
  }

  /** Speaks to a server with the cluster's own pass. */
  Wire wire(String server) {
    return new Wire(uri(server), roster().pass().text());
  }

  Catalog catalog() {
    return catalog;
  }

  Server server(String name) {
    return roster().servers().stream()
        .filter(server -> server.id().equals(name))
        .findAny()
        .orElseThrow();
  }

  /** Makes a copy look as if it was last written so long ago. */
  void backdate(String server, String storageClass, Locator block, Duration age)
      throws IOException {
    Files.setLastModifiedTime(
        file(server, storageClass, block), FileTime.from(Instant.now().minus(age)));
  }

  BlockAdmin admin() {
    return own(catalog.admin(configuration));
  }

  Roster roster() {
    return catalog.roster();
  }

  List<String> order(Locator block) {
    return roster().order(block.md5()).stream().map(Server::id).toList();
  }

  Configuration configuration(String... settings) {
    Configuration copy = new Configuration(configuration);
    apply(copy, settings);
    return copy;
  }

  /** Returns a client that is closed with the cluster. */
  BlockClient client(String... settings) throws IOException {
    Configuration own = configuration(settings);
    return own(new BlockClient(own, RosterSource.over(own(Caller.toControllers(own)))));
  }

  Path volume(String server) {
    return directory.resolve(server);
  }

  Path file(String server, String storageClass, Locator block) {
    String md5 = block.md5().toString();
    return volume(server).resolve(storageClass + "/" + md5.substring(0, 2) + "/" + md5);
  }

  /** Returns the servers that have a block's file in this class, in the block's order. */
  List<String> holders(String storageClass, Locator block) {
    return order(block).stream()
        .filter(server -> Files.exists(file(server, storageClass, block)))
        .toList();
  }

  static void apply(Configuration configuration, String... settings) {
    Stream.of(settings)
        .map(setting -> setting.split("=", 2))
        .forEach(pair -> configuration.set(pair[0], pair[1]));
  }

  private <T extends Closeable> T own(T part) {
    parts.push(part);
    return part;
  }

  @Override
  public void close() throws IOException {
    while (!parts.isEmpty()) {
      parts.pop().close();
    }
  }
}
