package org.freefactory.console.cluster;

import static java.util.stream.Collectors.toMap;

import java.io.IOException;
import java.net.URI;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Consumer;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.yarn.conf.YarnConfiguration;
import org.apache.hadoop.yarn.webapp.util.WebAppUtils;
import org.freefactory.blocks.RosterSource;
import org.freefactory.blocks.Server;
import org.freefactory.console.Console;
import org.freefactory.job.JobSettings;
import org.freefactory.keep.Keep;
import org.freefactory.local.ConfigurationDirectory;
import org.freefactory.local.LocalCluster;
import org.freefactory.manifest.TreePath;
import org.freefactory.rpc.Caller;
import org.freefactory.rpc.RpcSettings;
import org.freefactory.rpc.UnreachableException;
import org.freefactory.web.login.LoginLink;
import org.jspecify.annotations.Nullable;

/**
 * How a cluster is doing.
 *
 * @param controller the URL of the active one; null if none answers
 * @param yarn the URL of the ResourceManager's pages; null if it is known to be down
 * @param web the URL of the web console; null if it is known to be down, or there is none
 * @param login the link that logs in to it, if this user has one
 * @param pids of the one-machine cluster's processes, by name
 */
record Status(
    Path configuration,
    @Nullable String controller,
    List<Server> servers,
    @Nullable String yarn,
    @Nullable String web,
    @Nullable String login,
    Map<String, Long> pids) {

  /** Asks each controller once, and notes why one does not answer if none does. */
  static Status of(ConfigurationDirectory directory, Consumer<String> notes) throws IOException {
    Configuration configuration = Console.adopt(new YarnConfiguration(directory.load()));
    String yarn = WebAppUtils.getRMWebAppURLWithScheme(configuration);
    String url = JobSettings.WEB_URL.from(configuration);
    String web = url.isEmpty() ? null : url;
    String login = web == null ? null : LoginLink.find(web, configuration).orElse(null);
    configuration.set(RpcSettings.PATIENCE.name(), "0s");
    configuration.set(RpcSettings.TIMEOUT.name(), "10s");
    StringBuilder problems = new StringBuilder();
    for (String address : RpcSettings.CONTROLLERS.from(configuration)) {
      configuration.set(RpcSettings.CONTROLLERS.name(), address);
      try (Caller controller = Caller.toControllers(configuration)) {
        List<Server> servers = RosterSource.over(controller).fetch().servers();
        checkTree(configuration, notes);
        return new Status(directory.path(), address, servers, yarn, web, login, Map.of());
      } catch (UnreachableException e) {
        problems.append(e.getMessage()).append('\n');
      }
    }
    problems.toString().lines().distinct().forEach(notes);
    return new Status(directory.path(), null, List.of(), yarn, web, login, Map.of());
  }

  /** A controller knows its servers even while it has no tree to answer from. */
  private static void checkTree(Configuration configuration, Consumer<String> notes) {
    try (Keep keep = Keep.connect(configuration)) {
      keep.status(TreePath.ROOT);
    } catch (IOException e) {
      notes.accept(String.valueOf(e.getMessage()));
    }
  }

  /** Adds what the processes tell, which is more recent than what the controller knows. */
  static Status of(LocalCluster local, Consumer<String> notes) throws IOException {
    LocalCluster.State state = local.state();
    if (!state.controller()) {
      notes.accept("The one-machine cluster is not running; 'ff up' starts it");
      return new Status(
          local.configuration().path(), null, List.of(), null, null, null, state.pids());
    }
    if (local.isOutdated()) {
      notes.accept("The cluster runs another build than this command, until the next 'ff down'");
    }
    Status asked = of(local.configuration(), notes);
    List<Server> servers =
        asked.servers.stream()
            .filter(
                server ->
                    server.live() || server.borrowed() || state.servers().containsKey(server.id()))
            .map(
                server ->
                    state.servers().getOrDefault(server.id(), true)
                        ? server
                        : server.absent("not running"))
            .toList();
    return new Status(
        asked.configuration,
        asked.controller,
        servers,
        state.yarn() ? asked.yarn : null,
        state.web() ? asked.web : null,
        state.web() ? asked.login : null,
        state.pids());
  }

  Map<String, @Nullable Object> toJson() {
    Map<String, @Nullable Object> json = new LinkedHashMap<>();
    json.put("running", controller != null);
    json.put("configuration", configuration.toString());
    json.put("controller", controller);
    json.put(
        "servers",
        servers.stream().filter(Server::live).map(Server::uri).map(URI::toString).toList());
    json.put(
        "absent",
        servers.stream().filter(one -> !one.live()).collect(toMap(Server::id, Server::absence)));
    json.put("catalog", servers.stream().map(CatalogRows::toJson).toList());
    json.put("yarn", yarn);
    json.put("web", web);
    json.put("login", login);
    json.put("pids", pids);
    return json;
  }

  void print(Console console) throws IOException {
    row(console, "configuration", configuration);
    row(console, "controller", controller == null ? "down" : controller);
    row(console, "yarn", yarn == null ? "down; the next job starts it" : yarn);
    if (web != null || !pids.isEmpty()) {
      row(
          console,
          "web",
          web == null ? "down; 'ff up' starts it" : Objects.requireNonNullElse(login, web));
    }
    for (Map.Entry<String, Long> process : pids.entrySet()) {
      row(console, "process", process.getValue() + "  " + process.getKey());
    }
    if (!servers.isEmpty()) {
      console.println("");
      for (String line : CatalogRows.table(servers)) {
        console.println(line);
      }
    }
  }

  private static void row(Console console, String name, Object value) throws IOException {
    console.println("%-13s  %s".formatted(name, value));
  }
}
