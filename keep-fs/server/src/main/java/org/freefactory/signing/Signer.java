package org.freefactory.signing;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import java.nio.ByteBuffer;
import java.security.GeneralSecurityException;
import java.security.MessageDigest;
import java.security.SecureRandom;
import java.time.Duration;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;
import org.freefactory.access.AccessSettings;
import org.freefactory.access.Identity;
import org.freefactory.access.wire.KeyRing;
import org.freefactory.access.wire.SigningKey;
import org.freefactory.blocks.Pass;
import org.freefactory.blocks.Permit;
import org.freefactory.manifest.Locator;
import org.freefactory.manifest.Segment;
import org.freefactory.rpc.UnauthenticatedException;

/** Signs and checks with one ring of keys, by HMAC-SHA256. It is immutable. */
public final class Signer {
  private static final String ALGORITHM = "HmacSHA256";
  private static final int MAC_BYTES = 20;
  private static final String PASS = "pass";
  private static final Pattern SEALED =
      Pattern.compile(
          "([A-Z]+)\\.((?:[0-9a-f]{2})*+)\\.([0-9a-f]{1,15})\\.([0-9a-f]{1,8})\\.([0-9a-f]{40})");

  /** What a check finds. */
  public enum Verdict {
    VALID,
    /** Too old, or of a key that is not in the ring. A new one may do. */
    EXPIRED,
    FALSE
  }

  /** A word in capitals, and any text, that were signed together. */
  public record Statement(String kind, String subject) {}

  private final KeyRing ring;

  /** Each is only ever cloned, which spares a look-up of the algorithm and its set-up. */
  private final Map<Integer, Mac> keys = new HashMap<>();

  private final Map<String, Signer> derived = new ConcurrentHashMap<>();

  public Signer(KeyRing ring) {
    this.ring = ring;
    for (SigningKey key : ring.getKeys()) {
      byte[] secret = new byte[key.getSecret().remaining()];
      key.getSecret().duplicate().get(secret);
      keys.put(key.getId(), prepare(secret));
    }
  }

  /** Returns a signer whose one key nobody else has. */
  public static Signer alone(Duration life) {
    return new Signer(new KeyRing(0, "", life.toMillis(), life.toMillis(), List.of(newKey(0))));
  }

  static SigningKey newKey(long from) {
    SecureRandom random = new SecureRandom();
    byte[] secret = new byte[32];
    random.nextBytes(secret);
    return new SigningKey(random.nextInt(), from, ByteBuffer.wrap(secret));
  }

  /**
   * Returns the signer of one borrowed server under one token. Its keys tell nothing of these, or
   * of those of any other server or token.
   */
  public Signer forServer(String id, String token) {
    return derived.computeIfAbsent(
        "server " + id + " " + token,
        scope -> {
          List<SigningKey> own =
              ring.getKeys().stream()
                  .map(
                      key ->
                          new SigningKey(
                              key.getId(),
                              key.getFrom(),
                              ByteBuffer.wrap(HexFormat.of().parseHex(mac(key.getId(), scope)))))
                  .toList();
          return new Signer(KeyRing.newBuilder(ring).setKeys(own).build());
        });
  }

  public KeyRing ring() {
    return ring;
  }

  /** Whether the cluster takes callers at their word. */
  public boolean believesNames() {
    return ring.getAuthentication().equals(AccessSettings.Authentication.SIMPLE.name());
  }

  public Pass pass(Pass.Rank rank, String user) {
    return new Pass(
        seal(PASS, new Statement(rank.name(), user)),
        seal(PASS, new Statement(Pass.Rank.READER.name(), user)),
        Duration.ofMillis(ring.getReadMillis()));
  }

  /** The pass of the cluster's own servers. */
  public Pass clusterPass() {
    return pass(Pass.Rank.ADMIN, Identity.CLUSTER);
  }

  public Statement openPass(String text) throws UnauthenticatedException {
    return open(PASS, text);
  }

  /** Signs a statement for one purpose, for as long as a pass lasts. */
  public String seal(String purpose, Statement statement) {
    int key = signingKey();
    String body =
        String.join(
            ".",
            statement.kind(),
            HexFormat.of().formatHex(statement.subject().getBytes(UTF_8)),
            Long.toHexString(System.currentTimeMillis() + ring.getReadMillis()),
            Integer.toHexString(key));
    return body + "." + mac(key, purpose + " " + body);
  }

  /** Returns what {@link #seal} signed, if that still holds. */
  public Statement open(String purpose, String text) throws UnauthenticatedException {
    Matcher parts = SEALED.matcher(text);
    Verdict verdict =
        parts.matches()
            ? verdict(
                HexFormat.fromHexDigits(parts.group(4)),
                purpose + " " + text.substring(0, parts.end(4)),
                parts.group(5),
                HexFormat.fromHexDigitsToLong(parts.group(3)))
            : Verdict.FALSE;
    if (verdict != Verdict.VALID) {
      throw new UnauthenticatedException(
          "The " + purpose + (verdict == Verdict.EXPIRED ? " has expired" : " is not valid"));
    }
    return new Statement(
        parts.group(1), new String(HexFormat.of().parseHex(parts.group(2)), UTF_8));
  }

  /** For one who may read the range now. */
  Permit permit(String user, Segment range) {
    return permit(user, range, ring.getReadMillis());
  }

  /**
   * For one who has shown the block's bytes. It lasts as long as the block can without a reference.
   */
  public Locator signWritten(String user, Locator block) {
    return Permit.attach(block, List.of(permit(user, Segment.whole(block), ring.getWriteMillis())));
  }

  private Permit permit(String user, Segment range, long lifeMillis) {
    int key = signingKey();
    long expires = System.currentTimeMillis() + lifeMillis;
    return new Permit(
        mac(key, message(user, range.block(), range.offset(), range.end(), expires)),
        expires,
        key,
        range.offset(),
        range.end());
  }

  public Verdict check(String user, Locator block, Permit permit) {
    return verdict(
        permit.key(),
        message(user, block, permit.from(), permit.to(), permit.expires()),
        permit.mac(),
        permit.expires());
  }

  /** Checks a permit that a borrowed server was shown: in the form for that server, or as it is. */
  public Verdict checkAt(String server, String user, Locator block, Permit shown) {
    Verdict plain = check(user, block, shown);
    if (plain != Verdict.FALSE) {
      return plain;
    }
    String mac = mac(shown.key(), message(user, block, shown.from(), shown.to(), shown.expires()));
    Permit genuine = new Permit(mac, shown.expires(), shown.key(), shown.from(), shown.to());
    return MessageDigest.isEqual(
            genuine.forServer(server).mac().getBytes(US_ASCII), shown.mac().getBytes(US_ASCII))
        ? check(user, block, genuine)
        : Verdict.FALSE;
  }

  private static String message(String user, Locator block, int from, int to, long expires) {
    return "permit " + block.withoutHints() + " " + from + " " + to + " " + expires + " " + user;
  }

  private Verdict verdict(int key, String message, String mac, long expires) {
    if (!keys.containsKey(key)) {
      return Verdict.EXPIRED;
    }
    if (!MessageDigest.isEqual(mac(key, message).getBytes(US_ASCII), mac.getBytes(US_ASCII))) {
      return Verdict.FALSE;
    }
    return System.currentTimeMillis() < expires ? Verdict.VALID : Verdict.EXPIRED;
  }

  private int signingKey() {
    List<SigningKey> all = ring.getKeys();
    int index = all.size() - 1;
    while (index > 0 && all.get(index).getFrom() > System.currentTimeMillis()) {
      index--;
    }
    return all.get(index).getId();
  }

  private String mac(int key, String message) {
    try {
      Mac mac = (Mac) requireNonNull(keys.get(key)).clone();
      return HexFormat.of().formatHex(mac.doFinal(message.getBytes(UTF_8)), 0, MAC_BYTES);
    } catch (CloneNotSupportedException e) {
      throw new IllegalStateException("This JVM's " + ALGORITHM + " cannot be copied", e);
    }
  }

  private static Mac prepare(byte[] secret) {
    try {
      Mac mac = Mac.getInstance(ALGORITHM);
      mac.init(new SecretKeySpec(secret, ALGORITHM));
      mac.update(new byte[0]);
      return mac;
    } catch (GeneralSecurityException e) {
      throw new IllegalStateException("Every JVM has " + ALGORITHM, e);
    }
  }
}
