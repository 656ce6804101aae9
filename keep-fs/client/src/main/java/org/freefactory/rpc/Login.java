package org.freefactory.rpc;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.lang.reflect.UndeclaredThrowableException;
import java.net.URI;
import java.net.URLEncoder;
import java.nio.file.Path;
import java.security.PrivilegedExceptionAction;
import java.util.Base64;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import org.apache.hadoop.security.UserGroupInformation;
import org.apache.hadoop.security.authentication.util.KerberosUtil;
import org.apache.hadoop.security.token.Token;
import org.freefactory.access.AccessToken;
import org.freefactory.access.DelegationIdentifier;
import org.freefactory.text.Printable;
import org.ietf.jgss.GSSContext;
import org.ietf.jgss.GSSManager;
import org.jspecify.annotations.Nullable;

/**
 * What a caller shows of itself: a delegation token if its user has one, else the token in its
 * file, else a Kerberos ticket, and in any case its name. Safe for use by many threads.
 */
final class Login {
  /**
   * Makes a server that takes tickets ask for one, and is passed over by one that believes names.
   */
  static final String NO_SESSION = "none";

  private final UserGroupInformation current;
  private final List<URI> servers;
  private final String tokenFile;
  private final boolean relayed;
  private volatile @Nullable AccessToken token;
  private volatile boolean delegated;
  private volatile String session = NO_SESSION;

  /** Takes the empty text for no file. */
  Login(List<URI> servers, String tokenFile, boolean relayed) throws IOException {
    this.relayed = relayed;
    this.servers = servers;
    this.tokenFile = tokenFile;
    current = UserGroupInformation.getCurrentUser();
    findToken();
  }

  Login(AccessToken token) throws IOException {
    this(List.of(), "", false);
    this.token = token;
    delegated = true;
  }

  /** Returns whether there is another token than before. Spark, for one, replaces its own. */
  private boolean findToken() throws IOException {
    Optional<Token<?>> delegation = DelegationIdentifier.select(current.getCredentials(), servers);
    AccessToken found = token;
    if (delegation.isPresent()) {
      found = DelegationIdentifier.unwrap(delegation.get());
      delegated = true;
    } else if (!tokenFile.isEmpty()) {
      found = AccessToken.read(Path.of(tokenFile)).orElse(found);
    }
    boolean changed = !Objects.equals(found, token);
    token = found;
    return changed;
  }

  /** The user that calls act as. */
  String user() {
    AccessToken shown = token;
    return shown == null || isProxy() ? current.getShortUserName() : shown.user();
  }

  private boolean isProxy() {
    return !delegated
        && current.getAuthenticationMethod() == UserGroupInformation.AuthenticationMethod.PROXY;
  }

  private UserGroupInformation real() {
    return isProxy() ? current.getRealUser() : current;
  }

  /** The query of every call, with Hadoop's usual parameters. */
  String query() {
    String user = URLEncoder.encode(user(), UTF_8) + (relayed ? "&" + Gate.RELAYED + "=true" : "");
    return isProxy()
        ? "?user.name=" + URLEncoder.encode(real().getShortUserName(), UTF_8) + "&doAs=" + user
        : "?user.name=" + user;
  }

  /** The header to try first; empty if there is nothing to show. */
  String authorization() {
    AccessToken shown = token;
    if (shown != null) {
      return Gate.BEARER + shown.text();
    }
    return real().hasKerberosCredentials() ? Gate.SESSION + session : "";
  }

  /** Returns the header to try after a server's 401, if there is a better one. */
  Optional<String> answer(URI server, String refused, String challenge) throws IOException {
    if (findToken() || (token != null && !refused.equals(authorization()))) {
      return Optional.of(authorization());
    }
    if (!challenge.startsWith(Gate.NEGOTIATE.strip())
        || !real().hasKerberosCredentials()
        || (token != null && !delegated)) {
      return Optional.empty();
    }
    return Optional.of(Gate.NEGOTIATE + Base64.getEncoder().encodeToString(ticket(server)));
  }

  /** Adds to a server's refusal what only this side knows. */
  IOException explain(IOException failure) {
    return failure instanceof UnauthenticatedException && token == null && !tokenFile.isEmpty()
        ? new UnauthenticatedException(
            failure.getMessage() + "\nThere is no token file " + Printable.of(tokenFile) + ".")
        : failure;
  }

  /** Notes what spares the next calls a ticket. */
  void resume(String newSession) {
    session = newSession;
  }

  private byte[] ticket(URI server) throws IOException {
    real().checkTGTAndReloginFromKeytab();
    String service = KerberosUtil.getServicePrincipal("HTTP", server.getHost());
    PrivilegedExceptionAction<byte[]> ask =
        () -> {
          GSSManager gss = GSSManager.getInstance();
          GSSContext context =
              gss.createContext(
                  gss.createName(service, KerberosUtil.NT_GSS_KRB5_PRINCIPAL_OID),
                  KerberosUtil.GSS_KRB5_MECH_OID,
                  null,
                  GSSContext.DEFAULT_LIFETIME);
          try {
            return context.initSecContext(new byte[0], 0, 0);
          } finally {
            context.dispose();
          }
        };
    try {
      return real().doAs(ask);
    } catch (UndeclaredThrowableException e) {
      throw new UnauthenticatedException(
          "Kerberos gives no ticket for " + service + ": " + e.getCause());
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException("Interrupted while asking Kerberos for a ticket");
    }
  }
}
