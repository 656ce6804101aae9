package org.freefactory.blocks;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.apache.http.HttpStatus.SC_INTERNAL_SERVER_ERROR;
import static org.apache.http.HttpStatus.SC_NOT_FOUND;
import static org.apache.http.HttpStatus.SC_UNAUTHORIZED;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.OutputStream;
import java.net.SocketTimeoutException;
import java.net.URI;
import java.security.MessageDigest;
import java.time.Duration;
import java.util.HexFormat;
import java.util.Optional;
import java.util.function.Consumer;
import org.apache.http.Header;
import org.apache.http.HttpResponse;
import org.apache.http.client.methods.CloseableHttpResponse;
import org.apache.http.client.methods.HttpGet;
import org.apache.http.client.methods.HttpHead;
import org.apache.http.client.methods.HttpPost;
import org.apache.http.client.methods.HttpPut;
import org.apache.http.client.methods.HttpRequestBase;
import org.apache.http.entity.EntityTemplate;
import org.apache.http.impl.client.CloseableHttpClient;
import org.apache.http.util.EntityUtils;
import org.freefactory.manifest.Locator;
import org.freefactory.manifest.Segment;
import org.freefactory.text.Printable;
import org.jspecify.annotations.Nullable;

/**
 * The requests that one thread makes to one block server, each tried once. Any other thread may cut
 * the link. A server's "no" is thrown as a {@link Refusal}.
 */
final class Link {
  /** From this size on, a body waits for the server's consent, so that a refusal is not missed. */
  private static final int ASK_FIRST = 1 << 20;

  private static final int LONGEST_TEXT = 2048;

  @FunctionalInterface
  private interface Parser<T> {
    T parse(HttpResponse response) throws IOException;
  }

  /** Digests a block with a nonce. */
  @FunctionalInterface
  interface Prover {
    String proof(String nonce) throws IOException;
  }

  private final CloseableHttpClient http;
  private final Server server;
  private final String clusterId;
  private final Pass pass;
  private final Wallet wallet;
  private volatile @Nullable HttpRequestBase current;
  private volatile boolean cut;
  private volatile boolean sending;
  private volatile long lastProgress;

  Link(CloseableHttpClient http, Server server, String clusterId, Pass pass, Wallet wallet) {
    this.pass = pass;
    this.wallet = wallet;
    this.http = http;
    this.server = server;
    this.clusterId = clusterId;
  }

  Server server() {
    return server;
  }

  /** Appends a range to the spool, and returns the CRC32C that it ought to have. */
  int get(Segment range, Spool target) throws IOException {
    HttpGet get = new HttpGet(uri(wallet.show(range).toString()));
    get.setHeader(BlockProtocol.READER_CHECKS, "true");
    return exchange(
        ranged(get, range),
        response -> {
          int crc = crc32c(response);
          target.append(response.getEntity().getContent(), range.length());
          return crc;
        });
  }

  int crc32c(Segment range) throws IOException {
    return exchange(ranged(new HttpHead(uri(wallet.show(range).toString())), range), Link::crc32c);
  }

  /** Sends a block. Returns a receipt if the server did not have it. */
  Optional<String> put(Block block, Storage storage) throws IOException {
    HttpPut put = new HttpPut(uri(block.locator().md5().toString()));
    put.setEntity(
        new EntityTemplate(out -> send(block.bytes(), out)) {
          @Override
          public long getContentLength() {
            return block.bytes().size();
          }
        });
    if (block.bytes().size() >= ASK_FIRST) {
      put.setHeader("Expect", "100-continue");
    }
    return write(put, block.locator(), storage);
  }

  /** Has the server get the block by itself. */
  void fetch(Locator block, Storage storage) throws IOException {
    write(new HttpPut(uri(wallet.showAny(block).toString())), block, storage);
  }

  /**
   * Has the server get a block from the cluster in its hint. Returns a receipt if it was new.
   *
   * @param signed with that cluster's permit
   */
  Optional<String> fetchForeign(Locator signed, Pass theirs, Storage storage) throws IOException {
    HttpPut put = new HttpPut(uri(signed.toString()));
    put.setHeader(BlockProtocol.SOURCE_PASS, theirs.forReading());
    return write(put, signed, storage);
  }

  /** Fetches for the cluster's own sake, which is no reason for a block to be kept longer. */
  void fetch(Locator block, Storage storage, Duration age) throws IOException {
    HttpPut put = new HttpPut(uri(block.toString()));
    put.setHeader(BlockProtocol.AGE, Long.toString(Math.max(age.toMillis(), 0)));
    write(put, block, storage);
  }

  /** Returns the proof that the server's copy gives for a nonce of 32 hex digits. */
  String digest(Locator block, String nonce) throws IOException {
    HttpPost digest = post(wallet.show(Segment.whole(block)), BlockProtocol.DIGEST);
    digest.setHeader(BlockProtocol.NONCE, nonce);
    return exchange(digest, response -> hex(response, BlockProtocol.PROOF, 64));
  }

  void release(String holder) throws IOException {
    HttpPost release = new HttpPost(uri(BlockProtocol.RELEASE));
    release.setHeader(BlockProtocol.HOLDER, holder);
    ask(release);
  }

  /** Makes a request whose status is all that matters. */
  void ask(HttpRequestBase request) throws IOException {
    exchange(request, Link::text);
  }

  /** Passes on the lines of a reply as they come, and throws unless an empty one closes them. */
  void list(HttpRequestBase request, Consumer<String> each) throws IOException {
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
  boolean claim(Block block, Storage storage) throws IOException {
    return claim(
        block.locator(),
        block.crc32c(),
        storage,
        nonce -> {
          MessageDigest proof = BlockProtocol.startProof(nonce);
          block.bytes().feed(proof::update);
          return HexFormat.of().formatHex(proof.digest());
        });
  }

  /** The same, for bytes that are elsewhere. */
  boolean claim(Locator block, int crc32c, Storage storage, Prover prover) throws IOException {
    try {
      HttpPost offer = post(block, BlockProtocol.OFFER);
      offer.setHeader(BlockProtocol.CRC32C, HexFormat.of().toHexDigits(crc32c));
      String nonce = exchange(offer, response -> hex(response, BlockProtocol.NONCE, 32));
      HttpPost prove = post(block, BlockProtocol.PROVE);
      prove.setHeader(BlockProtocol.NONCE, nonce);
      prove.setHeader(BlockProtocol.PROOF, prover.proof(nonce));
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
    HttpPost undo = post(block, BlockProtocol.UNDO);
    undo.setHeader(BlockProtocol.RECEIPT, receipt);
    ask(undo);
  }

  /** Whether a body has stood still for this long. A socket's own time-out covers only reading. */
  boolean isStalled(Duration timeout) {
    return sending && System.nanoTime() - lastProgress > timeout.toNanos();
  }

  /** Makes the request in progress fail, and all later ones. */
  void cut() {
    cut = true;
    HttpRequestBase request = current;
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

  private Optional<String> write(HttpRequestBase request, Locator block, Storage storage)
      throws IOException {
    request.setHeader(
        BlockProtocol.CLASS, storage.isDurable() ? BlockProtocol.DURABLE : BlockProtocol.SCRATCH);
    if (!storage.holder().isEmpty()) {
      request.setHeader(BlockProtocol.HOLDER, storage.holder());
    }
    return exchange(
        request,
        response -> {
          Locator stored =
              locatorIn(text(response))
                  .filter(named -> named.withoutHints().equals(block.withoutHints()))
                  .orElseThrow(() -> new IOException("its reply is not the block's locator"));
          if (!stored.hints().isEmpty()) {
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

  private <T> T exchange(HttpRequestBase request, Parser<T> parser) throws IOException {
    if (!pass.text().isEmpty()) {
      request.setHeader(BlockProtocol.PASS, pass.text());
    }
    request.setHeader(BlockProtocol.SERVER, BlockProtocol.address(server.id(), clusterId));
    current = request;
    if (cut) {
      request.abort();
    }
    try (CloseableHttpResponse response = http.execute(request)) {
      int status = response.getStatusLine().getStatusCode();
      if (status == SC_UNAUTHORIZED) {
        locatorIn(request.getURI().getPath().split("/", -1)[1]).ifPresent(wallet::doubt);
      }
      if (status / 100 != 2) {
        String reason = text(response);
        throw new Refusal(
            status, reason.isEmpty() ? response.getStatusLine().getReasonPhrase() : reason);
      }
      T result = parser.parse(response);
      // Only a connection whose reply was read to the end is used again.
      EntityUtils.consume(response.getEntity());
      return result;
    } catch (IllegalStateException e) {
      throw new IOException("this client is closed", e);
    } catch (IOException e) {
      throw cut ? new SocketTimeoutException("cut off") : e;
    }
  }

  HttpPost post(Locator block, String action) {
    return new HttpPost(uri(block + "/" + action));
  }

  URI uri(String path) {
    return URI.create(server.uri() + "/" + path);
  }

  private static HttpRequestBase ranged(HttpRequestBase request, Segment range) {
    request.setHeader("Range", "bytes=" + range.offset() + "-" + (range.end() - 1));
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
