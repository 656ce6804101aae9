package org.freefactory.blockserver;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static org.apache.http.HttpStatus.SC_FORBIDDEN;
import static org.apache.http.HttpStatus.SC_INTERNAL_SERVER_ERROR;
import static org.apache.http.HttpStatus.SC_REQUEST_TOO_LONG;
import static org.apache.http.HttpStatus.SC_SERVICE_UNAVAILABLE;
import static org.apache.http.HttpStatus.SC_UNAUTHORIZED;

import java.io.IOException;
import javax.servlet.http.HttpServlet;
import javax.servlet.http.HttpServletRequest;
import javax.servlet.http.HttpServletResponse;
import org.eclipse.jetty.io.EofException;
import org.eclipse.jetty.server.Request;
import org.freefactory.access.Audit;
import org.freefactory.access.Identity;
import org.freefactory.blocks.BlockProtocol;
import org.freefactory.blocks.Refusal;
import org.freefactory.manifest.Locator;
import org.freefactory.rpc.Gate;
import org.freefactory.rpc.Turnstile;
import org.freefactory.rpc.UnavailableException;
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

  private final Door door;
  private final Turnstile turnstile;

  Routes(
      Volumes volumes,
      Door door,
      Turnstile turnstile,
      Reads reads,
      Writes writes,
      Chores chores,
      Load load) {
    this.door = door;
    this.turnstile = turnstile;
    this.volumes = volumes;
    this.reads = reads;
    this.writes = writes;
    this.chores = chores;
    this.load = load;
  }

  @Override
  @SuppressWarnings("try") // The turn is only held.
  protected void service(HttpServletRequest request, HttpServletResponse response)
      throws IOException {
    Visitor visitor = null;
    Refusal unknown = null;
    try {
      checkAddressee(request);
      visitor = door.identify(request);
    } catch (Refusal e) {
      unknown = e;
    }
    Identity caller = visitor == null ? Identity.nobody(Gate.origin(request)) : visitor.identity();
    try (Turnstile.Turn turn = turnstile.enter(caller)) {
      if (visitor == null) {
        refuse(caller, request, response, requireNonNull(unknown));
      } else {
        serve(visitor, request, response);
      }
    } catch (UnavailableException e) {
      response.setStatus(SC_SERVICE_UNAVAILABLE);
      reply(response, String.valueOf(e.getMessage()));
    }
  }

  private void serve(Visitor visitor, HttpServletRequest request, HttpServletResponse response)
      throws IOException {
    int failures = volumes.failures();
    load.begin();
    try {
      route(visitor, request, response);
    } catch (Refusal e) {
      refuse(visitor.identity(), request, response, e);
    } catch (EofException e) {
      LOG.debug("The client at {} went away", request.getRemoteAddr(), e);
      Request.getBaseRequest(request).getHttpChannel().abort(e);
    } catch (IOException e) {
      LOG.warn(
          "A {} from {} failed: {}", request.getMethod(), request.getRemoteAddr(), e.toString());
      volumes.probe();
      refuse(
          visitor.identity(),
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

  private void route(Visitor visitor, HttpServletRequest request, HttpServletResponse response)
      throws IOException {
    String[] path = request.getPathInfo().substring(1).split("/", 2);
    String rest = path.length > 1 ? path[1] : "";
    Route route = Route.of(request.getMethod(), path[0], rest);
    visitor.require(route);
    switch (route) {
      case READ -> load.bytesRead.add(reads.get(visitor, Target.parse(path[0]), request, response));
      case GATHER ->
          load.bytesRead.add(reads.gather(visitor, Target.parse(path[0]), request, response));
      case CHECK -> reply(response, reads.check(visitor, Target.parse(path[0])));
      case DIGEST ->
          reply(
              response,
              reads.digest(visitor, Target.parse(path[0]), new Headers(request), response));
      case WRITE -> {
        Locator stored = writes.put(visitor, Target.parse(path[0]), request, response);
        load.bytesWritten.add(Request.getBaseRequest(request).getContentRead());
        reply(response, stored);
      }
      case OFFER -> reply(response, writes.offer(Target.parse(path[0]), request, response));
      case PROVE -> reply(response, writes.prove(visitor, Target.parse(path[0]), request));
      case SEND -> reply(response, writes.send(visitor, Target.parse(path[0]), request));
      case UNDO -> reply(response, writes.undo(Target.parse(path[0]), request));
      case RELEASE -> reply(response, chores.release(visitor, addressed(request)));
      case INDEX -> reads.index(rest, response);
      case INVENTORY -> chores.inventory(rest, new Listing(response));
      case SCRUB -> chores.scrub(rest, new Listing(response));
      case HOLD -> chores.hold(request.getInputStream(), new Listing(response));
      case LIST_TRASH -> chores.listTrash(new Listing(response));
      case EMPTY_TRASH -> chores.emptyTrash(addressed(request), new Listing(response));
      case TRASH -> reply(response, chores.trash(Target.parse(path[0]), addressed(request)));
      case DROP -> reply(response, chores.drop(Target.parse(path[0]), addressed(request)));
      case RESTORE -> reply(response, chores.restore(Target.parse(path[0])));
    }
  }

  /** Whoever deletes must say whose volumes it takes these for. Others' volumes delete nothing. */
  private static Headers addressed(HttpServletRequest request) throws Refusal {
    Headers headers = new Headers(request);
    headers.required(BlockProtocol.SERVER);
    return headers;
  }

  private static void refuse(
      Identity caller, HttpServletRequest request, HttpServletResponse response, Refusal why)
      throws IOException {
    if (why.status() == SC_UNAUTHORIZED || why.status() == SC_FORBIDDEN) {
      Audit.denied(
          caller,
          request.getMethod(),
          "src",
          Target.unsigned(request.getPathInfo()),
          "reason",
          String.valueOf(why.getMessage()));
    }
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
