package org.freefactory.accounts;

import java.io.IOException;
import java.net.InetAddress;
import java.util.List;
import java.util.Set;
import javax.servlet.http.HttpServletRequest;
import javax.servlet.http.HttpServletResponse;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.security.AccessControlException;
import org.apache.hadoop.security.UserGroupInformation;
import org.apache.hadoop.security.authentication.util.KerberosName;
import org.apache.hadoop.security.authorize.DefaultImpersonationProvider;
import org.apache.hadoop.security.authorize.ProxyUsers;
import org.freefactory.access.AccessSettings;
import org.freefactory.access.AccessToken;
import org.freefactory.access.Audience;
import org.freefactory.access.Identity;
import org.freefactory.access.Identity.Role;
import org.freefactory.access.wire.TokenInfo;
import org.freefactory.access.wire.TokenKind;
import org.freefactory.rpc.AddressList;
import org.freefactory.rpc.Gate;
import org.freefactory.rpc.UnauthenticatedException;
import org.freefactory.signing.Signer;
import org.freefactory.signing.SigningSettings;
import org.jspecify.annotations.Nullable;

/** A controller's gate, for one term. Safe for use by many threads. */
public final class Doorman implements Gate {
  private static final String PURPOSE = "session";

  /** Who a credential says that the caller is. */
  private record Shown(String user, String principal, @Nullable TokenInfo token) {
    boolean is(TokenKind kind) {
      return token != null && token.getKind() == kind;
    }
  }

  private final boolean believesNames;
  private final TokenStore tokens;
  private final @Nullable Spnego spnego;
  private final Signer sessions;
  private final AddressList clients;
  private final AddressList servers;
  private final List<String> serverUsers;
  private final String superuser;
  private final String superuserGroup;
  private final DefaultImpersonationProvider proxies = new DefaultImpersonationProvider();

  /** Takes null where Kerberos is not in use. */
  public Doorman(Configuration configuration, TokenStore tokens, @Nullable Spnego spnego)
      throws IOException {
    this.tokens = tokens;
    this.spnego = spnego;
    believesNames =
        AccessSettings.AUTHENTICATION.from(configuration) == AccessSettings.Authentication.SIMPLE;
    // Not the cluster's keys: block servers have those, and must not be able to act as users here.
    sessions = Signer.alone(SigningSettings.LIFE.from(configuration));
    clients = new AddressList(AccountSettings.CLIENTS, configuration);
    servers = new AddressList(AccountSettings.SERVERS, configuration);
    serverUsers = AccountSettings.SERVER_USERS.from(configuration);
    superuser = UserGroupInformation.getLoginUser().getShortUserName();
    superuserGroup = AccountSettings.SUPERUSER_GROUP.from(configuration);
    proxies.setConf(configuration);
    proxies.init(ProxyUsers.CONF_HADOOP_PROXYUSER);
  }

  @Override
  public Identity identify(
      Audience audience, HttpServletRequest request, HttpServletResponse response)
      throws IOException {
    InetAddress address = Gate.origin(request);
    if (audience == Audience.SERVERS) {
      servers.check(address);
    }
    Identity caller = identity(audience, request, response);
    if (audience != Audience.SERVERS) {
      (caller.role() == Role.SERVER ? servers : clients).check(address);
    }
    return Gate.parameter(request, RELAYED).isPresent() ? caller.behindRelay() : caller;
  }

  private Identity identity(
      Audience audience, HttpServletRequest request, HttpServletResponse response)
      throws IOException {
    InetAddress address = Gate.origin(request);
    Shown shown =
        believesNames
            ? new Shown(Gate.parameter(request, "user.name").orElse(Identity.ANONYMOUS), "", null)
            : credential(request, response);
    if (shown == null) {
      return Identity.nobody(address);
    }
    Identity.checkName(shown.user());
    String token = shown.token() == null ? "" : shown.token().getId();
    if (believesNames
        ? audience == Audience.SERVERS
        : shown.is(TokenKind.SERVER)
            || shown.is(TokenKind.BORROWED)
            || (serverUsers.contains(shown.user()) && !shown.user().equals(superuser))) {
      return new Identity(shown.user(), Set.of(), Role.SERVER, shown.principal(), address, token);
    }
    String user = Identity.checkName(Gate.parameter(request, "doAs").orElse(shown.user()));
    UserGroupInformation acting = UserGroupInformation.createRemoteUser(shown.user());
    boolean proxy = !user.equals(shown.user());
    if (proxy) {
      if (shown.is(TokenKind.DELEGATION)) {
        throw new AccessControlException(
            "Permission denied: a delegation token acts only as its own user");
      }
      acting = UserGroupInformation.createProxyUser(user, acting);
      proxies.authorize(acting, address);
    }
    Set<String> groups = acting.getGroupsSet();
    Role role =
        user.equals(superuser) || groups.contains(superuserGroup) ? Role.SUPERUSER : Role.USER;
    return new Identity(user, groups, role, proxy ? "" : shown.principal(), address, token);
  }

  /** Returns null if the request has none. */
  private @Nullable Shown credential(HttpServletRequest request, HttpServletResponse response)
      throws IOException {
    String header = request.getHeader("Authorization");
    response.setHeader("WWW-Authenticate", (spnego == null ? BEARER : NEGOTIATE).strip());
    if (header == null) {
      return null;
    }
    if (header.startsWith(BEARER)) {
      TokenInfo token =
          tokens.verify(
              AccessToken.parse(header.substring(BEARER.length()))
                  .orElseThrow(
                      () ->
                          new UnauthenticatedException(
                              "That is not a token from 'ff token create'")));
      return new Shown(token.getUser(), token.getPrincipal(), token);
    }
    if (spnego == null && header.startsWith(SESSION)) {
      return null;
    }
    if (spnego == null) {
      throw new UnauthenticatedException(
          "This cluster takes only tokens; see the setting " + AccessSettings.TOKEN_FILE);
    }
    String principal;
    if (header.startsWith(SESSION)) {
      principal = sessions.open(PURPOSE, header.substring(SESSION.length())).subject();
    } else {
      principal = spnego.accept(request, response);
      response.setHeader(
          SESSION_HEADER, sessions.seal(PURPOSE, new Signer.Statement("KERBEROS", principal)));
    }
    return new Shown(new KerberosName(principal).getShortName(), principal, null);
  }
}
