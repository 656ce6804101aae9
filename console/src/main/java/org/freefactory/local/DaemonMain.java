package org.freefactory.local;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.ServiceConfigurationError;
import java.util.Set;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.http.HttpServer2;
import org.apache.hadoop.service.Service;
import org.apache.hadoop.yarn.conf.YarnConfiguration;
import org.apache.hadoop.yarn.logaggregation.AggregatedLogDeletionService;
import org.apache.hadoop.yarn.server.nodemanager.DefaultContainerExecutor;
import org.apache.hadoop.yarn.server.nodemanager.NodeManager;
import org.apache.hadoop.yarn.server.resourcemanager.ResourceManager;
import org.freefactory.access.AccessSettings;
import org.freefactory.access.AccessSettings.Authentication;
import org.freefactory.blocks.RosterSource;
import org.freefactory.blocks.Server;
import org.freefactory.blockserver.BlockServer;
import org.freefactory.blockserver.ServerSettings;
import org.freefactory.controller.Controller;
import org.freefactory.rpc.Backoff;
import org.freefactory.rpc.Caller;
import org.freefactory.rpc.RpcSettings;
import org.freefactory.web.WebConsole;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The inside of one daemon. It runs in the home directory, with the home's configuration on its
 * class path. It makes its ready file once all its parts serve; if it cannot, it prints why.
 */
public final class DaemonMain {
  private static final Logger LOG = LoggerFactory.getLogger(DaemonMain.class);
  private static final Duration BETWEEN_LOOKS_AT_HOME = Duration.ofSeconds(2);

  private static final Duration ADMISSION = Duration.ofSeconds(30);

  private interface Readiness {
    void await() throws IOException;
  }

  private final Home home;
  private final Layout layout;
  private final Lifetime lifetime = new Lifetime();

  private DaemonMain(Home home) throws IOException {
    this.home = home;
    this.layout = Layout.read(home.layout()).orElseThrow();
  }

  /** Takes the home directory and the daemon's name. */
  public static void main(String[] arguments) {
    try {
      new DaemonMain(new Home(Path.of(arguments[0]))).run(arguments[1]);
    } catch (IOException
        | InterruptedException
        | RuntimeException
        | LinkageError
        | ServiceConfigurationError e) {
      LOG.error("Stopping", e);
      reasons(e).forEach(System.err::println);
    }
    System.exit(1);
  }

  private void run(String name) throws IOException, InterruptedException {
    Daemon daemon =
        layout.daemons().stream().filter(one -> one.name().equals(name)).findAny().orElseThrow();
    boolean verified =
        AccessSettings.AUTHENTICATION.from(new Configuration()) != Authentication.SIMPLE;
    ConnectionGuard guard = ConnectionGuard.of(layout, verified);
    GuardedSelectorProvider.install(guard);
    // All start before any is awaited: a controller needs block servers, and they need it.
    List<Readiness> parts = new ArrayList<>();
    for (Part part : daemon.parts()) {
      parts.add(start(part));
    }
    for (Readiness part : parts) {
      part.await();
    }
    LOG.info("Ready");
    Files.writeString(home.readyFile(name), "");
    // YARN's daemons get few connections, and their first job needs the cores.
    if (!daemon.isYarn()) {
      guard.speedUp();
    }
    while (Files.exists(home.layout())) {
      lifetime.runFor(BETWEEN_LOOKS_AT_HOME);
    }
    throw new IOException(home.root() + " was deleted or moved");
  }

  private Readiness start(Part part) throws IOException, InterruptedException {
    LOG.info("Starting {}", part.name());
    Configuration configuration = new Configuration();
    switch (part.role()) {
      case ZOOKEEPER -> {
        configuration.set(ZooKeeperSettings.DIRECTORY.name(), "zookeeper");
        lifetime.own(new SingleZooKeeper(configuration, lifetime::fail));
      }
      case CONTROLLER -> {
        return lifetime.own(Controller.start(configuration))::awaitActive;
      }
      case KEEP -> {
        configuration.set(ServerSettings.ID.name(), part.name());
        configuration.set(ServerSettings.ADDRESS.name(), layout.address(part, "http"));
        configuration.set(
            ServerSettings.VOLUMES.name(),
            String.join(",", Volumes.of(part.number(), layout.servers(), home.root())));
        BlockServer server = lifetime.own(BlockServer.start(configuration));
        return () -> awaitAdmission(server, configuration);
      }
      case RESOURCEMANAGER -> {
        startService(new ResourceManager());
        startService(new AggregatedLogDeletionService());
      }
      case NODEMANAGER -> startService(new NodeManager());
      case WEB -> lifetime.own(WebConsole.start(new YarnConfiguration()));
    }
    return () -> {};
  }

  private static void awaitAdmission(BlockServer server, Configuration configuration)
      throws IOException {
    Configuration patient = new Configuration(configuration);
    patient.set(RpcSettings.PATIENCE.name(), LocalCluster.PATIENCE.toSeconds() + "s");
    try (Caller controller = Caller.toControllers(patient)) {
      RosterSource roster = RosterSource.over(controller);
      List<Server> live = roster.fetch().live();
      Backoff backoff = new Backoff(ADMISSION);
      while (live.stream().noneMatch(known -> known.uri().equals(server.uri()))) {
        if (!backoff.pause()) {
          throw new IOException("The controller does not admit " + server.id());
        }
        live = roster.fetch().live();
      }
    }
  }

  private void startService(Service service) {
    lifetime.own(service).init(guardedYarn());
    service.start();
    service.registerServiceListener(changed -> lifetime.fail(changed.getName() + " has stopped"));
  }

  /** These are not in the site files, which also serve programs that lack our classes. */
  private static Configuration guardedYarn() {
    Configuration yarn = new YarnConfiguration();
    String filters = HttpServer2.FILTER_INITIALIZER_PROPERTY;
    List<String> initializers = new ArrayList<>(yarn.getTrimmedStringCollection(filters));
    initializers.add(0, HostHeaderFilter.Initializer.class.getName());
    yarn.set(filters, String.join(",", initializers));
    String executor = YarnConfiguration.NM_CONTAINER_EXECUTOR;
    if (DefaultContainerExecutor.class.getName().equals(yarn.getTrimmed(executor))) {
      yarn.set(executor, GuardedContainerExecutor.class.getName());
    }
    return yarn;
  }

  /** Returns the messages of a failure and its causes, less those that only repeat another. */
  private static Set<String> reasons(Throwable failure) {
    Set<String> reasons = new LinkedHashSet<>();
    for (Throwable link = failure; link != null; link = link.getCause()) {
      String reason = link.getClass() == IOException.class ? link.getMessage() : link.toString();
      if (reason != null && reasons.stream().noneMatch(said -> said.contains(reason))) {
        reasons.add(reason);
      }
    }
    return reasons;
  }
}
