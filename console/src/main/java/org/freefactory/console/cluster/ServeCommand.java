package org.freefactory.console.cluster;

import java.io.IOException;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.net.NetUtils;
import org.apache.hadoop.security.UserGroupInformation;
import org.apache.hadoop.yarn.conf.YarnConfiguration;
import org.freefactory.access.AccessSettings;
import org.freefactory.access.AccessSettings.Authentication;
import org.freefactory.blockserver.BlockServer;
import org.freefactory.console.Action;
import org.freefactory.console.Clusters;
import org.freefactory.console.Console;
import org.freefactory.console.Logging;
import org.freefactory.console.MisuseException;
import org.freefactory.controller.Controller;
import org.freefactory.local.ConfigurationDirectory;
import org.freefactory.local.Lifetime;
import org.freefactory.local.SingleZooKeeper;
import org.freefactory.rpc.PeerAccounts;
import org.freefactory.web.WebConsole;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code ff serve}. */
@Command(
    name = "serve",
    description = {
      "Run one server of a real cluster, in the foreground.",
      "It reads its settings from HADOOP_CONF_DIR, prints its address once it listens, logs to"
          + " standard error, and stops cleanly on SIGTERM.",
      "With --dir, a block server lends a part of this machine's disk to a cluster. That needs no"
          + " root and no configuration, and it may be stopped at any time."
    },
    footerHeading = "%nExamples:%n",
    footer = {
      "  ff serve zookeeper -D ff.zookeeper.directory=/var/lib/zookeeper",
      "  ff serve controller -D keep.zookeeper=127.0.0.1:2181",
      "  ff serve web -D ff.web.address=127.0.0.1:7488",
      "  ff serve keep -D keep.server.volumes=/disk1/keep,/disk2/keep",
      "  ff serve keep --controller http://head:7480 --dir ~/keep --limit 200G \\",
      "      --token-file server.token"
    })
final class ServeCommand implements Action {
  @Parameters(
      paramLabel = "SERVER",
      description = "keep (a block server), controller, web or zookeeper.")
  private String server;

  @Option(names = "-D", paramLabel = "NAME=VALUE", description = "Override a setting.")
  private Map<String, String> overrides = new LinkedHashMap<>();

  @Mixin private Loan loan = new Loan();

  @Override
  public void run(Console console) throws IOException, InterruptedException {
    if (loan.isGiven() && !server.equals("keep")) {
      throw new MisuseException(
          "--controller, --dir, --limit, --reserve and --token-file are for 'ff serve keep'");
    }
    // Before any of Hadoop's classes has made a logger.
    Logging.turnOn();
    Optional<ConfigurationDirectory> sites =
        new Clusters(System.getenv(), console::note).hadoopDirectory();
    Configuration configuration = sites.isPresent() ? sites.get().load() : new Configuration();
    overrides.forEach(configuration::set);
    if (loan.isGiven()) {
      loan.applyTo(configuration, overrides.keySet(), console::note);
    }

    UserGroupInformation.setConfiguration(configuration);
    Lifetime lifetime = new Lifetime();
    console.println(start(configuration, lifetime));
    console.out().flush();
    while (true) {
      lifetime.runFor(Duration.ofDays(1));
    }
  }

  private Object start(Configuration configuration, Lifetime lifetime)
      throws IOException, InterruptedException {
    return switch (server) {
      case "keep" -> lifetime.own(BlockServer.start(guarded(configuration))).uri();
      case "controller" -> lifetime.own(Controller.start(guarded(configuration))).uri();
      case "web" -> lifetime.own(WebConsole.start(new YarnConfiguration(configuration))).link();
      case "zookeeper" ->
          NetUtils.getHostPortString(
              lifetime.own(new SingleZooKeeper(guarded(configuration), lifetime::fail)).address());
      default ->
          throw new MisuseException(
              "No such server: '" + server + "'. There are keep, controller, web and zookeeper.");
    };
  }

  /**
   * Closes a server to other accounts if it would believe whatever name they give. The console
   * needs none of this, since it asks for its login link.
   */
  private static Configuration guarded(Configuration configuration) throws IOException {
    if (AccessSettings.AUTHENTICATION.from(configuration) == Authentication.SIMPLE
        && !AccessSettings.TRUST_NETWORK.from(configuration)) {
      if (!PeerAccounts.isAvailable()) {
        throw new IOException(
            "Cannot close this server to other accounts without Linux's /proc/net/tcp. Set up tokens or Kerberos, or else set %s=true."
                .formatted(AccessSettings.TRUST_NETWORK));
      }
      configuration.setBoolean(PeerAccounts.OWNER_ONLY, true);
    }
    return configuration;
  }
}
