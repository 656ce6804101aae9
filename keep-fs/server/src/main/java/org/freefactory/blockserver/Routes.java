package org.freefactory.blockserver;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.apache.http.HttpStatus.SC_INTERNAL_SERVER_ERROR;
import static org.apache.http.HttpStatus.SC_METHOD_NOT_ALLOWED;
import static org.apache.http.HttpStatus.SC_NOT_FOUND;
import static org.apache.http.HttpStatus.SC_REQUEST_TOO_LONG;
import static org.apache.http.HttpStatus.SC_SERVICE_UNAVAILABLE;

import java.io.IOException;
import javax.servlet.http.HttpServlet;
import javax.servlet.http.HttpServletRequest;
import javax.servlet.http.HttpServletResponse;
import org.eclipse.jetty.io.EofException;
import org.eclipse.jetty.server.Connector;
import org.eclipse.jetty.server.HttpConnectionFactory;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.handler.ContextHandler;
import org.freefactory.blocks.BlockProtocol;
import org.freefactory.blocks.Refusal;
import org.freefactory.manifest.Locator;
import org.freefactory.text.Printable;
import org.freefactory.volumes.Volumes;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The one door of a block server: every request is routed here, and every failure answered. */
@SuppressWarnings("serial")
final class Routes extends HttpServlet {
  private static final Logger LOG = LoggerFactory.getLogger(Routes.class);

  private final Volumes volumes;
  private final Reads reads;
  private final Writes writes;
  private final Chores chores;
  private final Load load;

  Routes(Volumes volumes, Reads reads, Writes writes, Chores chores, Load load) {
    this.volumes = volumes;
    this.reads = reads;
    this.writes = writes;
    this.chores = chores;
    this.load = load;
  }

  /** By default Jetty holds a request back until its body begins, and so would its refusal. */
  @Override
  public void init() {
    for (Connector connector :
        ContextHandler.getContextHandler(getServletContext()).getServer().getConnectors()) {
      connector
          .getConnectionFactory(HttpConnectionFactory.class)
          .getHttpConfiguration()
          .setDelayDispatchUntilContent(false);
    }
  }

  @Override
  protected void service(HttpServletRequest request, HttpServletResponse response)
      throws IOException {
    int failures = volumes.failures();
    load.begin();
    try {
      checkAddressee(request);
      route(request, response);
    } catch (Refusal e) {
      refuse(request, response, e);
    } catch (EofException e) {
      LOG.debug("The client at {} went away", request.getRemoteAddr(), e);
      Request.getBaseRequest(request).getHttpChannel().abort(e);
    } catch (IOException e) {
      LOG.warn(
          "A {} from {} failed: {}", request.getMethod(), request.getRemoteAddr(), e.toString());
      volumes.probe();
      refuse(
          request,
          response,
          volumes.failures() > failures
              ? new Refusal(SC_SERVICE_UNAVAILABLE, "a volume has just failed; ask again")
              : new Refusal(SC_INTERNAL_SERVER_ERROR, e.toString()));
    } finally {
      load.end();
    }
  }

  /** A port can pass to another server, and two copies must never end up on one by mistake. */
  private void checkAddressee(HttpServletRequest request) throws Refusal {
    String meant = request.getHeader(BlockProtocol.SERVER);
    String self = BlockProtocol.address(volumes.serverId(), volumes.clusterId());
    if (meant != null && !meant.equals(self)) {
      throw new Refusal(BlockProtocol.MISDIRECTED, "its address now belongs to " + self);
    }
  }

  private void route(HttpServletRequest request, HttpServletResponse response) throws IOException {
    String[] path = request.getPathInfo().substring(1).split("/", 2);
    String rest = path.length > 1 ? path[1] : "";
    String method = request.getMethod().equals("HEAD") ? "GET" : request.getMethod();
    switch (method + " " + path[0]) {
      case "GET index" -> reads.index(rest, response);
      case "GET " + BlockProtocol.INVENTORY -> chores.inventory(rest, new Listing(response));
      case "POST " + BlockProtocol.SCRUB -> chores.scrub(rest, new Listing(response));
      case "GET " + BlockProtocol.TRASH -> chores.listTrash(new Listing(response));
      case "DELETE " + BlockProtocol.TRASH ->
          chores.emptyTrash(addressed(request), new Listing(response));
      case "POST " + BlockProtocol.HOLD ->
          chores.hold(request.getInputStream(), new Listing(response));
      case "POST " + BlockProtocol.RELEASE -> reply(response, chores.release(addressed(request)));
      default -> routeBlock(method, Target.parse(path[0]), rest, request, response);
    }
  }

  /** Whoever deletes must say whose volumes it takes these for. Others' volumes delete nothing. */
  private static Headers addressed(HttpServletRequest request) throws Refusal {
    Headers headers = new Headers(request);
    headers.required(BlockProtocol.SERVER);
    return headers;
  }

  private void routeBlock(
      String method,
      Target target,
      String rest,
      HttpServletRequest request,
      HttpServletResponse response)
      throws IOException {
    switch (method + " " + rest) {
      case "GET " -> reads.get(target, request, response);
      case "PUT " -> reply(response, writes.put(target, request, response));
      case "POST " + BlockProtocol.OFFER ->
          reply(response, writes.offer(target, request, response));
      case "POST " + BlockProtocol.PROVE -> reply(response, writes.prove(target, request));
      case "POST " + BlockProtocol.UNDO -> reply(response, writes.undo(target, request));
      case "POST " + BlockProtocol.CHECK -> reply(response, reads.check(target));
      case "POST " + BlockProtocol.DIGEST ->
          reply(response, reads.digest(target, new Headers(request), response));
      case "POST " + BlockProtocol.TRASH ->
          reply(response, chores.trash(target, addressed(request)));
      case "POST " + BlockProtocol.DROP -> reply(response, chores.drop(target, addressed(request)));
      case "POST " + BlockProtocol.RESTORE -> reply(response, chores.restore(target));
      default ->
          throw rest.isEmpty()
              ? new Refusal(SC_METHOD_NOT_ALLOWED, "a block takes GET, HEAD and PUT")
              : new Refusal(SC_NOT_FOUND, "no such route");
    }
  }

  private static void refuse(HttpServletRequest request, HttpServletResponse response, Refusal why)
      throws IOException {
    Request raw = Request.getBaseRequest(request);
    if (response.isCommitted()) {
      // Too late for a status. A reply that ends early cannot be taken for a whole one.
      raw.getHttpChannel().abort(why);
      return;
    }
    // A client that is still sending would see a broken pipe, and never the reason.
    if (why.status() != SC_REQUEST_TOO_LONG && !raw.getHttpChannel().isExpecting100Continue()) {
      long skipped = request.getInputStream().skip(Locator.MAX_SIZE);
      LOG.debug("Refused with {}, past {} bytes of body", why.status(), skipped);
    }
    response.reset();
    response.setStatus(why.status());
    reply(response, Printable.of(String.valueOf(why.getMessage())));
  }

  private static void reply(HttpServletResponse response, Object line) throws IOException {
    byte[] text = (line + "\n").getBytes(UTF_8);
    response.setContentType("text/plain; charset=utf-8");
    response.setContentLength(text.length);
    response.getOutputStream().write(text);
  }
}
