package org.freefactory.blocks;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.apache.http.HttpStatus.SC_FORBIDDEN;
import static org.apache.http.HttpStatus.SC_GONE;
import static org.apache.http.HttpStatus.SC_INTERNAL_SERVER_ERROR;
import static org.apache.http.HttpStatus.SC_NOT_FOUND;
import static org.apache.http.HttpStatus.SC_UNAUTHORIZED;

import java.io.BufferedReader;
import java.io.DataInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.OutputStream;
import java.net.SocketTimeoutException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.apache.http.Header;
import org.apache.http.HttpEntity;
import org.apache.http.HttpResponse;
import org.apache.http.entity.ByteArrayEntity;
import org.apache.http.entity.EntityTemplate;
import org.freefactory.manifest.Locator;
import org.freefactory.manifest.Segment;
import org.freefactory.rpc.Connections;
import org.freefactory.rpc.Connections.Parser;
import org.freefactory.rpc.Exchange;
import org.freefactory.rpc.UnauthenticatedException;
import org.freefactory.text.Printable;
import org.jspecify.annotations.Nullable;

/**
 * The requests that one thread makes to one block server, each tried once. Any other thread may cut
 * the link. A server's "no" is thrown as a {@link Refusal}.
 */
final class Link {

  private static final int LONGEST_TEXT = 2048;

  @FunctionalInterface
  private interface Answer<T> {
    T get() throws Refusal;
  }

  /** Digests a block with a nonce. */
  @FunctionalInterface
  interface Prover {
    JointProof.Proof prove(String nonce) throws IOException;
  }

  private final Connections http;
  private final Server server;
  private final String clusterId;
  private final Pass pass;
  private final Wallet wallet;
  private volatile @Nullable Exchange current;
  private volatile boolean cut;
  private volatile boolean sending;
  private volatile long lastProgress;

  Link(Connections http, Server server, String clusterId, Pass pass, Wallet wallet) {
    this.pass = pass;
    this.wallet = wallet;
    this.http = http;
    this.server = server;
    this.clusterId = clusterId;
  }

  Server server() {
    return server;
  }

  /** Whether the server is a borrowed one that sees only a pass and permits of its own. */
  boolean isIsolated() {
    return pass.isolates(server);
  }

  /** Every locator with a permit goes through here on its way into a request. */
  private Locator shown(Locator signed) {
    return isIsolated()
        ? Permit.attach(
            signed,
            Permit.in(signed).stream().map(permit -> permit.forServer(server.id())).toList())
        : signed;
  }

  /** Appends a range to the spool, and returns the CRC32C that it ought to have. */
  int get(Segment range, Spool target) throws IOException {
    Exchange get = request("GET", shown(wallet.show(range)).toString());
    get.header(BlockProtocol.READER_CHECKS, "true");
    return exchange(
        ranged(get, range),
        response -> {
          int crc = crc32c(response);
          target.append(response.getEntity().getContent(), range.length());
          return crc;
        });
  }

  /** As {@link #get}, for ranges of one block that are in order and do not overlap. */
  int gather(List<Segment> ranges, Spool target) throws IOException {
    StringBuilder lines = new StringBuilder();
    List<Locator> shown = new ArrayList<>();
    for (Segment range : ranges) {
      for (int from = range.offset(), to; from < range.end(); from = to) {
        to = Math.min(wallet.reach(range.block(), from).end(), range.end());
        Segment part = new Segment(range.block(), from, to - from);
        Locator signed =
            pass.needsPermits() ? shown(wallet.show(part)) : range.block().withoutHints();
        shown.add(signed);
        lines.append(from).append(' ').append(to).append(' ').append(signed).append('\n');
      }
    }
    String path = "/" + shown.get(0) + "/" + BlockProtocol.GATHER;
    HttpEntity body = new ByteArrayEntity(lines.toString().getBytes(UTF_8));
    try {
      return exchange(
          new Exchange("POST", server.uri(), path, body),
          response -> {
            InputStream in = response.getEntity().getContent();
            target.append(in, ranges.stream().mapToInt(Segment::length).sum());
            return new DataInputStream(in).readInt();
          });
    } catch (Refusal e) {
      if (e.status() == SC_UNAUTHORIZED) {
        shown.forEach(wallet::doubt);
      }
      throw e;
    }
  }

  int crc32c(Segment range) throws IOException {
    return exchange(
        ranged(request("HEAD", shown(wallet.show(range)).toString()), range), Link::crc32c);
  }

  /** Sends a block. Returns a receipt if the server did not have it. */
  Optional<String> put(Block block, Storage storage) throws IOException {
    return put(block, storage, Duration.ZERO);
  }

  Optional<String> put(Block block, Storage storage, Duration age) throws IOException {
    HttpEntity body =
        new EntityTemplate(out -> send(block.bytes(), out)) {
          @Override
          public long getContentLength() {
            return block.bytes().size();
          }
        };
    Exchange put = new Exchange("PUT", server.uri(), "/" + block.locator().md5(), body);
    return write(aged(put, age), block.locator(), storage);
  }

  /**
   * Has the server check its copy, or get one. An isolated server cannot, so another is asked to
   * send it one.
   *
   * @param age how old the copy may be afterwards; zero but for the cluster's own copying
   */
  void fetch(Locator block, Storage storage, Duration age, Supplier<Roster> roster)
      throws IOException {
    try {
      write(aged(request("PUT", shown(wallet.showAny(block)).toString()), age), block, storage);
    } catch (Refusal e) {
      if (!isIsolated() || e.status() != SC_NOT_FOUND) {
        throw e;
      }
      Server sender =
          roster.get().order(block.md5()).stream()
              .filter(other -> other.live() && !other.borrowed())
              .findFirst()
              .orElseThrow(() -> e);
      Link link = new Link(http, sender, clusterId, pass, wallet);
      Exchange send = link.post(wallet.show(Segment.whole(block)), BlockProtocol.SEND);
      link.write(aged(send, age).header(BlockProtocol.TARGET, server.id()), block, storage);
    }
  }

  private static Exchange aged(Exchange request, Duration age) {
    return age.toMillis() > 0
        ? request.header(BlockProtocol.AGE, Long.toString(age.toMillis()))
        : request;
  }

  /**
   * Has the server get a block from the cluster in its hint. Returns a receipt if it was new.
   *
   * @param signed with that cluster's permit
   */
  Optional<String> fetchForeign(Locator signed, Pass theirs, Storage storage) throws IOException {
    if (server.borrowed()) {
      throw new Refusal(SC_NOT_FOUND, "it is borrowed, and so is lent no pass for another cluster");
    }
    Exchange put = request("PUT", signed.toString());
    put.credential(BlockProtocol.SOURCE_PASS, theirs.forReading());
    return write(put, signed, storage);
  }

  /** Returns the proof that the server's copy gives for a nonce of 32 hex digits. */
  String digest(Locator block, String nonce) throws IOException {
    Exchange digest = post(wallet.show(Segment.whole(block)), BlockProtocol.DIGEST);
    digest.header(BlockProtocol.NONCE, nonce);
    return exchange(digest, response -> hex(response, BlockProtocol.PROOF, 64));
  }

  void release(String holder) throws IOException {
    Exchange release = request("POST", BlockProtocol.RELEASE);
    release.header(BlockProtocol.HOLDER, holder);
    ask(release);
  }

  /** Makes a request whose status is all that matters. */
  void ask(Exchange request) throws IOException {
    exchange(request, Link::text);
  }

  /** Passes on the lines of a reply as they come, and throws unless an empty one closes them. */
  void list(Exchange request, Consumer<String> each) throws IOException {
    exchange(
        request,
        response -> {
          BufferedReader lines =
              new BufferedReader(new InputStreamReader(response.getEntity().getContent(), UTF_8));
          for (String line = lines.readLine(); line != null; line = lines.readLine()) {
            if (line.isEmpty()) {
              return true;
            }
            try {
              each.accept(line);
            } catch (IllegalArgumentException e) {
              throw new IOException("its listing has the line '" + Printable.of(line) + "'", e);
            }
          }
          throw new IOException("its listing was cut off");
        });
  }

  /**
   * Writes a block without sending it, if the server has the same bytes. Returns whether it did.
   */
  boolean claim(Locator block, int crc32c, Storage storage, Prover prover) throws IOException {
    try {
      Exchange offer = post(block, BlockProtocol.OFFER);
      offer.header(BlockProtocol.CRC32C, HexFormat.of().toHexDigits(crc32c));
      String nonce =
          exchange(
              offer, response -> hex(response, BlockProtocol.NONCE, BlockProtocol.NONCE_DIGITS));
      JointProof.Proof proof = prover.prove(nonce);
      Exchange prove = post(block, BlockProtocol.PROVE);
      prove.header(BlockProtocol.NONCE, proof.nonces());
      prove.header(BlockProtocol.PROOF, proof.digest());
      write(prove, block, storage);
      return true;
    } catch (Refusal e) {
      if (e.status() == SC_NOT_FOUND) {
        return false;
      }
      throw e;
    }
  }

  /** Reports a bad copy. */
  void check(Locator block) throws IOException {
    ask(post(wallet.showAny(block), BlockProtocol.CHECK));
  }

  void undo(Locator block, String receipt) throws IOException {
    Exchange undo = post(block, BlockProtocol.UNDO);
    undo.header(BlockProtocol.RECEIPT, receipt);
    ask(undo);
  }

  /** Whether a body has stood still for this long. A socket's own time-out covers only reading. */
  boolean isStalled(Duration timeout) {
    return sending && System.nanoTime() - lastProgress > timeout.toNanos();
  }

  /** Makes the request in progress fail, and all later ones. */
  void cut() {
    cut = true;
    Exchange request = current;
    if (request != null) {
      request.abort();
    }
  }

  private void send(Bytes bytes, OutputStream out) throws IOException {
    lastProgress = System.nanoTime();
    sending = true;
    try {
      bytes.feed(
          (page, offset, length) -> {
            out.write(page, offset, length);
            lastProgress = System.nanoTime();
          });
      out.flush();
    } finally {
      sending = false;
    }
  }

  private Optional<String> write(Exchange request, Locator block, Storage storage)
      throws IOException {
    request.header(
        BlockProtocol.CLASS, storage.isDurable() ? BlockProtocol.DURABLE : BlockProtocol.SCRATCH);
    if (!storage.holder().isEmpty()) {
      request.header(BlockProtocol.HOLDER, storage.holder());
    }
    return exchange(
        request,
        response -> {
          Locator stored =
              locatorIn(text(response))
                  .filter(named -> named.withoutHints().equals(block.withoutHints()))
                  .orElseThrow(() -> new IOException("its reply is not the block's locator"));
          if (!stored.hints().isEmpty() && !isIsolated()) {
            wallet.keep(stored);
          }
          return Optional.ofNullable(response.getFirstHeader(BlockProtocol.RECEIPT))
              .map(Header::getValue);
        });
  }

  private static Optional<Locator> locatorIn(String text) {
    try {
      return Optional.of(Locator.parse(text));
    } catch (IllegalArgumentException e) {
      return Optional.empty();
    }
  }

  private <T> T exchange(Exchange request, Parser<T> parser) throws IOException {
    String text =
        pass.textFor(server)
            .orElseThrow(() -> new Refusal(SC_GONE, "it is borrowed, and there is no pass for it"));
    if (!text.isEmpty()) {
      request.credential(BlockProtocol.PASS, text);
    }
    request.header(BlockProtocol.SERVER, BlockProtocol.address(server.id(), clusterId));
    current = request;
    if (cut) {
      request.abort();
    }
    Answer<T> answer;
    try {
      answer = http.send(request, response -> answer(request, response, parser));
    } catch (UnauthenticatedException e) {
      // Unlike a broken connection, this is not worth another try.
      throw new Refusal(SC_FORBIDDEN, String.valueOf(e.getMessage()));
    } catch (IOException e) {
      throw cut ? new SocketTimeoutException("cut off") : e;
    }
    return answer.get();
  }

  /** A refusal is thrown only once its reply has been read, so that the connection is kept. */
  private <T> Answer<T> answer(Exchange request, HttpResponse response, Parser<T> parser)
      throws IOException {
    int status = response.getStatusLine().getStatusCode();
    if (status / 100 == 2) {
      T result = parser.parse(response);
      return () -> result;
    }
    if (status == SC_UNAUTHORIZED) {
      locatorIn(request.target().split("/", -1)[1]).ifPresent(wallet::doubt);
    }
    String reason = text(response);
    return () -> {
      throw new Refusal(
          status, reason.isEmpty() ? response.getStatusLine().getReasonPhrase() : reason);
    };
  }

  Exchange post(Locator block, String action) {
    return request("POST", shown(block) + "/" + action);
  }

  Exchange request(String method, String path) {
    return new Exchange(method, server.uri(), "/" + path);
  }

  private static Exchange ranged(Exchange request, Segment range) {
    request.header("Range", "bytes=" + range.offset() + "-" + (range.end() - 1));
    return request;
  }

  private static int crc32c(HttpResponse response) throws IOException {
    return HexFormat.fromHexDigits(hex(response, BlockProtocol.CRC32C, 8));
  }

  private static String hex(HttpResponse response, String name, int digits) throws IOException {
    Header header = response.getFirstHeader(name);
    String value = header == null ? "" : header.getValue();
    if (value.length() != digits || !value.chars().allMatch(HexFormat::isHexDigit)) {
      throw new Refusal(SC_INTERNAL_SERVER_ERROR, "its reply has no valid " + name + " header");
    }
    return value;
  }

  /** Returns the first line of a reply. */
  private static String text(HttpResponse response) throws IOException {
    if (response.getEntity() == null) {
      return "";
    }
    InputStream body = response.getEntity().getContent();
    return new String(body.readNBytes(LONGEST_TEXT), UTF_8).lines().findFirst().orElse("");
  }
}
