package org.freefactory.web.cluster;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.net.URI;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.apache.hadoop.conf.Configuration;
import org.apache.http.util.EntityUtils;
import org.freefactory.blocks.BlockCalls;
import org.freefactory.blocks.Server;
import org.freefactory.blocks.wire.Overview;
import org.freefactory.blocks.wire.ServerDetail;
import org.freefactory.rpc.Caller;
import org.freefactory.rpc.Connections;
import org.freefactory.rpc.Exchange;
import org.freefactory.rpc.UnreachableException;
import org.freefactory.rpc.wire.Empty;
import org.freefactory.web.page.Show;
import org.freefactory.web.page.Visit;

/** How the controllers and the block servers are. */
public record ClusterPage(Configuration configuration) {
  private static final Duration PATIENCE = Duration.ofSeconds(2);

  /** What a controller says of itself, or why it says nothing. */
  public record ControllerState(URI uri, String state, boolean well) {}

  /** All that the page shows. Without an active controller there is only a problem. */
  public record State(
      List<ControllerState> controllers, List<Server> servers, Overview overview, String problem) {
    public long figure(String name) {
      return overview.getFigures().getOrDefault(name, 0L);
    }

    public ServerDetail detail(Server server) {
      return overview.getServers().getOrDefault(server.id(), new ServerDetail(0L, 0L, List.of()));
    }

    public String when(String figure) {
      return figure(figure) == 0
          ? "not since this controller took over"
          : Show.time(Instant.ofEpochMilli(figure(figure)));
    }
  }

  public void show(Visit visit) throws IOException {
    List<ControllerState> controllers = new ArrayList<>();
    try (Connections http = new Connections(configuration, PATIENCE)) {
      Caller.controllers("", configuration).forEach(uri -> controllers.add(ask(http, uri)));
    }
    State state;
    try {
      Overview overview =
          visit.keep().controller().call(BlockCalls.OVERVIEW, new Empty(), PATIENCE);
      state = new State(controllers, visit.keep().blocks().roster().servers(), overview, "");
    } catch (UnreachableException e) {
      state =
          new State(
              controllers,
              List.of(),
              new Overview(Map.of(), Map.of()),
              String.valueOf(e.getMessage()));
    }
    visit.render("cluster", "Cluster", state);
  }

  private static ControllerState ask(Connections http, URI controller) {
    try {
      return http.send(
          new Exchange("GET", controller, "/health"),
          reply ->
              new ControllerState(
                  controller,
                  EntityUtils.toString(reply.getEntity(), UTF_8).strip(),
                  reply.getStatusLine().getStatusCode() == 200));
    } catch (IOException e) {
      return new ControllerState(controller, "does not answer: " + e.getMessage(), false);
    }
  }
}
