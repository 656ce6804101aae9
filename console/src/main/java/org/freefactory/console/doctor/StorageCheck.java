package org.freefactory.console.doctor;

import static org.freefactory.console.doctor.Finding.Topic.CONFIGURATION;
import static org.freefactory.console.doctor.Finding.Topic.REACH;
import static org.freefactory.console.doctor.Finding.Topic.VERSIONS;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.security.AccessControlException;
import org.freefactory.access.AccessSettings;
import org.freefactory.blocks.Roster;
import org.freefactory.blocks.RosterSource;
import org.freefactory.blocks.Server;
import org.freefactory.console.doctor.Probes.Reply;
import org.freefactory.keep.Keep;
import org.freefactory.rpc.Caller;
import org.freefactory.rpc.RpcSettings;

/** Asks the controllers and the block servers how they are. */
final class StorageCheck {
  private static final String HEALTH = "/health";

  private final Configuration configuration;
  private final Probes probes;
  private final Consumer<Finding> findings;
  private final List<Reply> replies = new ArrayList<>();

  StorageCheck(Configuration configuration, Probes probes, Consumer<Finding> findings) {
    this.configuration = new Configuration(configuration);
    this.configuration.set(RpcSettings.PATIENCE.name(), "0s");
    this.configuration.set(RpcSettings.TIMEOUT.name(), Probes.TIMEOUT.toSeconds() + "s");
    this.probes = probes;
    this.findings = findings;
  }

  /** Returns the live block servers, as far as a controller tells. */
  List<Server> run(String version) {
    List<Server> live = List.of();
    try {
      if (checkControllers()) {
        live = checkThroughController();
      }
    } catch (IOException e) {
      findings.accept(CONFIGURATION.problem(Finding.reason(e), "Correct that, and ask again."));
    }
    checkVersions(version);
    return live;
  }

  /** Returns whether any answers. */
  private boolean checkControllers() throws IOException {
    replies.addAll(probes.get(Caller.controllers("", configuration), HEALTH));
    for (Reply reply : replies) {
      String subject = "The controller at " + reply.server();
      if (reply.isWell()) {
        findings.accept(REACH.ok(subject + " is " + reply.text()));
      } else if (reply.status() == 503) {
        findings.accept(
            REACH.problem(
                subject + " is " + reply.text(),
                "See its log. It needs the ZooKeeper in keep.zookeeper, and the block servers."));
      } else {
        findings.accept(
            REACH.problem(
                subject + " is out of reach: " + why(reply),
                "Start it, or check keep.controllers, its keep.controller.address and the firewall."));
      }
    }
    return replies.stream().anyMatch(Reply::isWell);
  }

  private List<Server> checkThroughController() throws IOException {
    try (Keep keep = Keep.connect(configuration)) {
      try {
        // The tree may be published, so a look at it would not show that the caller is known.
        keep.tokens().list();
        findings.accept(REACH.ok("The cluster knows you as " + keep.user()));
      } catch (AccessControlException e) {
        findings.accept(
            REACH.problem(
                "The cluster does not accept you: " + Finding.reason(e),
                "Run kinit, or have a superuser run 'ff token create' for the file in "
                    + AccessSettings.TOKEN_FILE
                    + "."));
        return List.of();
      }
      Roster roster = RosterSource.over(keep.controller()).fetch();
      checkServers(roster);
      SpaceCheck.of(roster).forEach(findings);
      return roster.live();
    }
  }

  private void checkServers(Roster roster) {
    List<Server> live = roster.live();
    List<Reply> answers = probes.get(live.stream().map(Server::uri).toList(), HEALTH);
    replies.addAll(answers);
    long well = answers.stream().filter(Reply::isWell).count();
    if (well > 0) {
      findings.accept(
          REACH.ok("Block servers that answer: " + well + " of " + roster.servers().size()));
    }
    for (int i = 0; i < live.size(); i++) {
      if (!answers.get(i).isWell()) {
        findings.accept(
            REACH.problem(
                "The block server %s has announced itself at %s, but does not serve there: %s"
                    .formatted(live.get(i).id(), live.get(i).uri(), why(answers.get(i))),
                "Check that it runs, its keep.server.address, the host's name and the firewall."));
      }
    }
    for (Server server : roster.servers()) {
      if (!server.live() && !server.borrowed()) {
        findings.accept(
            REACH.problem(
                "The block server %s on %s is away: %s"
                    .formatted(server.id(), server.host(), server.absence()),
                "Start it. If it is gone for good, run 'ff drain " + server.id() + " --forget'."));
      }
    }
  }

  private void checkVersions(String version) {
    List<Reply> heard = replies.stream().filter(Reply::isWell).toList();
    List<Reply> others = heard.stream().filter(reply -> !reply.version().equals(version)).toList();
    for (Reply reply : others) {
      findings.accept(
          VERSIONS.warning(
              "%s runs version %s, and this command %s"
                  .formatted(reply.server(), reply.version(), version),
              "Upgrade the older one, or restart a server that has been upgraded."));
    }
    if (others.isEmpty() && !heard.isEmpty()) {
      findings.accept(VERSIONS.ok("This command and the servers run version " + version));
    }
  }

  private static String why(Reply reply) {
    return reply.status() == 0 || reply.status() == 503
        ? reply.text()
        : "the reply to " + HEALTH + " has the status " + reply.status();
  }
}
