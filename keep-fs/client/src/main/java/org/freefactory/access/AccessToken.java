package org.freefactory.access;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.file.Path;
import java.security.SecureRandom;
import java.util.HexFormat;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.commons.codec.digest.DigestUtils;
import org.freefactory.text.Printable;

/**
 * A secret that stands for a user: {@code ff1.USER.ID.SECRET}. Only {@link #text} reveals it.
 *
 * @param id what lists, logs and errors call it
 */
public record AccessToken(String user, String id, String secret) {
  private static final Pattern TEXT =
      Pattern.compile("ff1\\.((?:[0-9a-f]{2}){1,1020})\\.([0-9a-f]{16})\\.([0-9a-f]{64})");

  public static AccessToken generate(String user) {
    byte[] random = new byte[40];
    new SecureRandom().nextBytes(random);
    HexFormat hex = HexFormat.of();
    return new AccessToken(
        Identity.checkName(user), hex.formatHex(random, 0, 8), hex.formatHex(random, 8, 40));
  }

  /** Returns nothing for text that is not a token. */
  public static Optional<AccessToken> parse(String text) {
    Matcher parts = TEXT.matcher(text);
    return parts.matches()
        ? Optional.of(
            new AccessToken(
                new String(HexFormat.of().parseHex(parts.group(1)), UTF_8),
                parts.group(2),
                parts.group(3)))
        : Optional.empty();
  }

  /**
   * Returns nothing if there is no such file.
   *
   * @throws IOException if it holds something else, or others may read it
   */
  public static Optional<AccessToken> read(Path file) throws IOException {
    Optional<String> text = SecretFile.read(file);
    if (text.isPresent() && parse(text.get()).isEmpty()) {
      throw new IOException(Printable.of(file) + " does not hold a token from 'ff token create'");
    }
    return text.flatMap(AccessToken::parse);
  }

  public void write(Path file) throws IOException {
    SecretFile.write(file, (text() + "\n").getBytes(US_ASCII));
  }

  public String text() {
    return "ff1." + HexFormat.of().formatHex(user.getBytes(UTF_8)) + "." + id + "." + secret;
  }

  /** What the cluster stores. The secret is random and long, so a fast hash is enough. */
  public String hash() {
    return DigestUtils.sha256Hex(text());
  }

  @Override
  public String toString() {
    return "the token " + id;
  }
}
