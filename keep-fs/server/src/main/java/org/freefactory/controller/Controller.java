package org.freefactory.controller;

import java.io.Closeable;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.URI;
import java.util.List;
import java.util.Map;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.net.NetUtils;
import org.freefactory.blocks.BlockSettings;
import org.freefactory.rpc.Call;
import org.freefactory.rpc.Dispatcher;
import org.freefactory.rpc.WebServer;

/** One controller. Until it is elected, and whenever it is in doubt, it tells callers to go on. */
public final class Controller implements Closeable {
  private final WebServer server;
  private final Election election;

  private Controller(WebServer server, Election election) {
    this.server = server;
    this.election = election;
  }

  /** Starts listening, and stands for election in the background. */
  public static Controller start(Configuration configuration) throws IOException {
    InetSocketAddress address =
        NetUtils.createSocketAddr(
            ControllerSettings.ADDRESS.from(configuration), -1, ControllerSettings.ADDRESS.name());
    // What a controller stores is the tree itself, whatever the site's writers have chosen.
    Configuration careful = new Configuration(configuration);
    careful.setEnum(BlockSettings.WAIT.name(), BlockSettings.Wait.ALL);
    Election election = new Election(careful, Credentials.load(address, configuration));
    WebServer server =
        WebServer.start(
            address,
            configuration,
            Map.of(Dispatcher.PATH, Dispatcher.changing(election::routes)),
            election.pulse(),
            WebServer.Callers.PROGRAMS);
    election.start(server.uri());
    return new Controller(server, election);
  }

  /** Lists the calls that it answers now. */
  List<Call<?, ?>> calls() {
    return election.routes().calls();
  }

  public URI uri() {
    return server.uri();
  }

  /**
   * Waits until this controller answers calls. The tree is partly in blocks, so block servers must
   * be running or starting. There is no time limit, since a large tree on a busy machine takes
   * long.
   *
   * @throws IOException with the reason, if it never will
   */
  public void awaitActive() throws IOException {
    election.awaitActive();
  }

  @Override
  public void close() throws IOException {
    try (server) {
      election.close();
    }
  }
}
