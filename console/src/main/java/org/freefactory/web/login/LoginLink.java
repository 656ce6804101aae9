package org.freefactory.web.login;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.security.SecureRandom;
import java.util.HexFormat;
import java.util.Optional;
import org.apache.hadoop.conf.Configuration;
import org.freefactory.access.AccessSettings;
import org.freefactory.access.SecretFile;
import org.freefactory.text.Printable;
import org.freefactory.web.WebSettings;

/** A secret in a link, whose holder is the user who runs the console. */
public final class LoginLink {
  private final String secret;

  private LoginLink(String secret) {
    this.secret = secret;
  }

  /** Where callers are believed nothing else could log anyone in, so there always is one. */
  static Optional<LoginLink> establish(Configuration configuration) throws IOException {
    String file = WebSettings.LINK_FILE.from(configuration);
    if (file.isEmpty()) {
      return Visitors.mode(configuration) == AccessSettings.Authentication.SIMPLE
          ? Optional.of(new LoginLink(newSecret()))
          : Optional.empty();
    }
    if (SecretFile.read(Path.of(file)).isEmpty()) {
      SecretFile.write(Path.of(file), newSecret().getBytes(UTF_8));
    }
    return read(file);
  }

  /** Returns the link to a console, if this user may read its secret. */
  public static Optional<String> find(String url, Configuration configuration) throws IOException {
    String file = WebSettings.LINK_FILE.from(configuration);
    return file.isEmpty() || !Files.isReadable(Path.of(file))
        ? Optional.empty()
        : read(file).map(link -> link.at(url));
  }

  private static Optional<LoginLink> read(String file) throws IOException {
    Optional<String> secret = SecretFile.read(Path.of(file));
    if (secret.isPresent() && !secret.get().matches("[\\w-]{32,}")) {
      throw new IOException(
          Printable.of(file)
              + " does not hold a secret of 32 or more letters and digits. Delete it.");
    }
    return secret.map(LoginLink::new);
  }

  static String newSecret() {
    byte[] bytes = new byte[20];
    new SecureRandom().nextBytes(bytes);
    return HexFormat.of().formatHex(bytes);
  }

  static boolean same(String secret, String given) {
    return MessageDigest.isEqual(given.getBytes(UTF_8), secret.getBytes(UTF_8));
  }

  boolean accepts(String given) {
    return same(secret, given);
  }

  public String at(String url) {
    return url + "/login?key=" + secret;
  }
}
