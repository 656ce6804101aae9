package org.freefactory.accounts;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.security.MessageDigest;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import org.freefactory.access.AccessToken;
import org.freefactory.access.wire.StoredToken;
import org.freefactory.access.wire.TokenInfo;
import org.freefactory.access.wire.TokenKind;
import org.freefactory.journal.Znodes;
import org.freefactory.rpc.Codec;
import org.freefactory.rpc.UnauthenticatedException;
import org.freefactory.text.Printable;

/**
 * The valid tokens, by their hashes: in ZooKeeper, and in memory for one term. Safe for use by many
 * threads.
 */
public final class TokenStore {
  private static final String ROOT = "/tokens";
  private static final int FORMAT = 1;
  private static final String OWN = "a controller's own";

  private final Znodes znodes;
  private final Codec<StoredToken> codec = Codec.of(StoredToken.class);
  private final Map<String, StoredToken> tokens = new ConcurrentHashMap<>();

  public TokenStore(Znodes znodes) throws IOException {
    this.znodes = znodes;
    for (String shard : znodes.children(ROOT)) {
      for (byte[] data :
          znodes.readAll(
              znodes.children(ROOT + "/" + shard).stream().map(TokenStore::path).toList())) {
        StoredToken token = codec.decode(data);
        Znodes.checkFormat(path(token.getInfo().getId()), token.getFormat(), FORMAT);
        tokens.put(token.getInfo().getId(), token);
      }
    }
  }

  /** Makes a controller's own token valid. */
  public void addOwn(AccessToken token) throws IOException {
    add(
        new TokenInfo(
            token.id(),
            TokenKind.USER,
            token.user(),
            "",
            "",
            "",
            OWN,
            System.currentTimeMillis(),
            Long.MAX_VALUE,
            Long.MAX_VALUE),
        token.hash());
  }

  /** Returns the token as it is stored. To add the same one again changes nothing. */
  synchronized TokenInfo add(TokenInfo info, String hash) throws IOException {
    StoredToken known = tokens.get(info.getId());
    if (known == null) {
      write(new StoredToken(FORMAT, info, hash));
      return info;
    }
    if (!known.getHash().equals(hash)) {
      throw new IOException("Another token has the id " + info.getId());
    }
    return known.getInfo();
  }

  synchronized TokenInfo extend(String id, long until) throws IOException {
    StoredToken known = tokens.get(id);
    if (known == null) {
      throw ended(id);
    }
    TokenInfo info =
        TokenInfo.newBuilder(known.getInfo())
            .setExpires(Math.min(until, known.getInfo().getLimit()))
            .build();
    write(new StoredToken(FORMAT, info, known.getHash()));
    return info;
  }

  /** Makes a server's token that of a borrowed server, for good. Other tokens stay as they are. */
  public synchronized void markBorrowed(String id) throws IOException {
    StoredToken known = tokens.get(id);
    if (known != null && known.getInfo().getKind() == TokenKind.SERVER) {
      TokenInfo info = TokenInfo.newBuilder(known.getInfo()).setKind(TokenKind.BORROWED).build();
      write(new StoredToken(FORMAT, info, known.getHash()));
    }
  }

  private void write(StoredToken token) throws IOException {
    znodes.put(path(token.getInfo().getId()), codec.encodeWithSchema(token));
    tokens.put(token.getInfo().getId(), token);
  }

  /**
   * A controller's own token stays as one that has expired, or its next term would add it again.
   */
  synchronized void remove(String id) throws IOException {
    StoredToken known = tokens.get(id);
    if (known == null || !known.getInfo().getLabel().equals(OWN)) {
      znodes.deleteIfPresent(path(id));
      tokens.remove(id);
    } else if (isValid(known.getInfo())) {
      extend(id, 0);
    }
  }

  synchronized void removeEnded() throws IOException {
    for (StoredToken token : List.copyOf(tokens.values())) {
      if (!isValid(token.getInfo())) {
        remove(token.getInfo().getId());
      }
    }
  }

  /** Returns nothing for a token that has ended. */
  public Optional<TokenInfo> find(String id) {
    return Optional.ofNullable(tokens.get(id)).map(StoredToken::getInfo).filter(this::isValid);
  }

  Stream<TokenInfo> all() {
    return tokens.values().stream().map(StoredToken::getInfo).filter(this::isValid);
  }

  TokenInfo verify(AccessToken shown) throws UnauthenticatedException {
    StoredToken known = tokens.get(shown.id());
    if (known == null
        || !MessageDigest.isEqual(known.getHash().getBytes(UTF_8), shown.hash().getBytes(UTF_8))
        || !isValid(known.getInfo())) {
      throw ended(shown.id());
    }
    return known.getInfo();
  }

  private boolean isValid(TokenInfo token) {
    return System.currentTimeMillis() < token.getExpires()
        && (token.getParent().isEmpty() || find(token.getParent()).isPresent());
  }

  static UnauthenticatedException ended(String id) {
    return new UnauthenticatedException(
        "The token "
            + Printable.of(id)
            + " has expired, was revoked, or is not one of this cluster's");
  }

  private static String path(String id) {
    return ROOT + "/" + id.substring(0, 2) + "/" + id;
  }
}
