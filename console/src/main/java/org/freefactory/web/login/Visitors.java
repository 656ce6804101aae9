package org.freefactory.web.login;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import java.io.Closeable;
import java.io.IOException;
import java.time.Duration;
import java.util.Objects;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import javax.servlet.http.Cookie;
import javax.servlet.http.HttpServletRequest;
import javax.servlet.http.HttpServletResponse;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.io.IOUtils;
import org.apache.hadoop.security.UserGroupInformation;
import org.apache.hadoop.security.authentication.util.KerberosName;
import org.freefactory.access.AccessSettings;
import org.freefactory.access.AccessToken;
import org.freefactory.access.DelegationIdentifier;
import org.freefactory.access.Identity;
import org.freefactory.access.wire.TokenInfo;
import org.freefactory.access.wire.TokenKind;
import org.freefactory.accounts.Spnego;
import org.freefactory.rpc.Caller;
import org.freefactory.rpc.Gate;
import org.freefactory.rpc.RpcSettings;
import org.freefactory.rpc.UnauthenticatedException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Turns credentials into visitors, and remembers those by a cookie. Safe for use by many threads.
 */
public final class Visitors implements Closeable {
  private static final Logger LOG = LoggerFactory.getLogger(Visitors.class);
  private static final Duration SESSION = Duration.ofHours(12);
  private static final int MOST_VISITORS = 1000;

  private final Configuration configuration;
  private final Configuration relayed;
  private final Optional<LoginLink> link;
  private final @Nullable Spnego spnego;
  private final Visitor nobody;

  /** By credential, so that to log in again and again takes no more connections. */
  private final Cache<String, Visitor> known =
      Caffeine.newBuilder()
          .executor(Runnable::run)
          .maximumSize(MOST_VISITORS)
          .expireAfterAccess(SESSION.multipliedBy(2))
          .<String, Visitor>removalListener(
              (credential, visitor, cause) -> IOUtils.cleanupWithLogger(LOG, visitor))
          .build();

  /** The credential behind each cookie. */
  private final Cache<String, String> sessions =
      Caffeine.newBuilder()
          .executor(Runnable::run)
          .maximumSize(100_000)
          .expireAfterWrite(SESSION)
          .build();

  /** Takes the name that stands for {@code _HOST} in the console's principal. */
  public Visitors(Configuration configuration, String host) throws IOException {
    this.configuration = configuration;
    relayed = new Configuration(configuration);
    relayed.setBoolean(RpcSettings.RELAYED.name(), true);
    // Each visitor has a cache of their own.
    relayed.set("keep.blocks.cache", "1m");
    // No visitor acts by the console's own tokens, here or on another cluster.
    for (String name :
        configuration
            .getValByRegex("^" + Pattern.quote(AccessSettings.TOKEN_FILE.name()))
            .keySet()) {
      relayed.set(name, "");
    }
    link = LoginLink.establish(configuration);
    spnego =
        mode(configuration) == AccessSettings.Authentication.KERBEROS
            ? new Spnego(configuration, host)
            : null;
    nobody = new Visitor(UserGroupInformation.createRemoteUser(Identity.ANONYMOUS), relayed);
  }

  static AccessSettings.Authentication mode(Configuration configuration) {
    return AccessSettings.AUTHENTICATION.from(configuration);
  }

  public Visitor nobody() {
    return nobody;
  }

  public Optional<LoginLink> link() {
    return link;
  }

  public boolean takesTokens() {
    return mode(configuration) != AccessSettings.Authentication.SIMPLE;
  }

  public String challenge() {
    return (spnego == null ? Gate.BEARER : Gate.NEGOTIATE).strip();
  }

  public long count() {
    return sessions.estimatedSize();
  }

  /** Returns who a request is from, by its cookie or else its header. */
  public Visitor identify(HttpServletRequest request, HttpServletResponse response)
      throws IOException {
    Optional<Visitor> remembered =
        session(request).map(sessions::getIfPresent).map(known::getIfPresent);
    String header = Objects.requireNonNullElse(request.getHeader("Authorization"), "");
    if (remembered.isPresent()) {
      return remembered.get();
    }
    if (header.startsWith(Gate.BEARER)) {
      return visitor(byToken(header.substring(Gate.BEARER.length())));
    }
    if (spnego == null || !header.startsWith(Gate.NEGOTIATE)) {
      return nobody;
    }
    String name = new KerberosName(spnego.accept(request, response)).getShortName();
    String credential =
        admit(
            "kerberos " + name,
            UserGroupInformation.createProxyUser(name, UserGroupInformation.getLoginUser()),
            relayed);
    begin(credential, request, response);
    return visitor(credential);
  }

  /** Returns what to {@link #begin} a session with. */
  public String byLink(String secret) throws IOException {
    if (link.filter(own -> own.accepts(secret)).isEmpty()) {
      throw new UnauthenticatedException("This link is not the console's present one.");
    }
    return admit("link", UserGroupInformation.getLoginUser(), configuration);
  }

  /** The same, for a token that the controller takes. */
  public String byToken(String text) throws IOException {
    AccessToken token =
        AccessToken.parse(text)
            .filter(parsed -> takesTokens())
            .orElseThrow(
                () -> new UnauthenticatedException("That is not a token from 'ff token create'."));
    // A client looks for its token among its user's, where Hadoop keeps delegation tokens.
    UserGroupInformation user = UserGroupInformation.createRemoteUser(token.user());
    user.addToken(
        DelegationIdentifier.wrap(
            token,
            new TokenInfo(token.id(), TokenKind.USER, token.user(), "", "", "", "", 0L, 0L, 0L),
            Caller.controllers("", configuration)));
    return admit("token " + token.hash(), user, relayed);
  }

  /** Has the controller try a credential, so that a false one leaves nothing behind. */
  private String admit(String credential, UserGroupInformation user, Configuration settings)
      throws IOException {
    Visitor before = known.getIfPresent(credential);
    if (before != null) {
      before.keep().grace();
      return credential;
    }
    Visitor fresh = new Visitor(user, settings);
    try {
      fresh.keep().grace();
      if (known.asMap().putIfAbsent(credential, fresh) == null) {
        return credential;
      }
    } catch (IOException | RuntimeException e) {
      fresh.close();
      throw e;
    }
    fresh.close();
    return credential;
  }

  private Visitor visitor(String credential) {
    return Objects.requireNonNullElse(known.getIfPresent(credential), nobody);
  }

  public void begin(String credential, HttpServletRequest request, HttpServletResponse response) {
    String id = LoginLink.newSecret();
    sessions.put(id, credential);
    setCookie(id, request, response);
  }

  public void end(HttpServletRequest request, HttpServletResponse response) {
    session(request).ifPresent(sessions::invalidate);
    setCookie("; Max-Age=0", request, response);
  }

  private static void setCookie(
      String value, HttpServletRequest request, HttpServletResponse response) {
    response.addHeader(
        "Set-Cookie",
        cookie(request)
            + "="
            + value
            + "; Path=/; HttpOnly; SameSite=Lax"
            + (request.isSecure() ? "; Secure" : ""));
  }

  /** Cookies know nothing of ports, and a machine may have several consoles. */
  private static String cookie(HttpServletRequest request) {
    return "ff-session-" + request.getLocalPort();
  }

  private static Optional<String> session(HttpServletRequest request) {
    return Stream.of(Objects.requireNonNullElse(request.getCookies(), new Cookie[0]))
        .filter(given -> given.getName().equals(cookie(request)))
        .map(Cookie::getValue)
        .findFirst();
  }

  @Override
  public void close() throws IOException {
    known.invalidateAll();
    if (spnego != null) {
      spnego.close();
    }
    nobody.close();
  }
}
