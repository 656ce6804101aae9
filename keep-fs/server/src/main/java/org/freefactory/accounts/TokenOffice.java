package org.freefactory.accounts;

import static java.util.Comparator.comparingLong;

import java.io.IOException;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.security.AccessControlException;
import org.apache.hadoop.security.HadoopKerberosName;
import org.apache.hadoop.security.token.SecretManager;
import org.freefactory.access.AccessSettings;
import org.freefactory.access.Audit;
import org.freefactory.access.Identity;
import org.freefactory.access.wire.TokenInfo;
import org.freefactory.access.wire.TokenKind;
import org.freefactory.access.wire.TokenList;
import org.freefactory.access.wire.TokenReply;
import org.freefactory.access.wire.TokenRequest;
import org.freefactory.keep.TokenCalls;
import org.freefactory.rpc.Dispatcher;
import org.freefactory.rpc.wire.Empty;

/** Decides who may make, see, renew and revoke which tokens. */
public final class TokenOffice {
  private static final int MOST_FOR_A_USER = 10_000;
  private static final int LONGEST_TEXT = 255;

  private final TokenStore store;
  private final boolean believesNames;
  private final long renewalMillis;
  private final long lifeMillis;

  public TokenOffice(TokenStore store, Configuration configuration) {
    this.store = store;
    believesNames =
        AccessSettings.AUTHENTICATION.from(configuration) == AccessSettings.Authentication.SIMPLE;
    renewalMillis = AccountSettings.RENEWAL.from(configuration).toMillis();
    lifeMillis = AccountSettings.LIFE.from(configuration).toMillis();
  }

  /** Adds the calls of {@link TokenCalls}. */
  public void serve(Dispatcher routes) {
    routes.on(TokenCalls.CREATE, this::create);
    routes.on(TokenCalls.LIST, (caller, request) -> list(caller));
    routes.on(TokenCalls.RENEW, (caller, request) -> renew(caller, request.getId()));
    routes.on(TokenCalls.REVOKE, (caller, request) -> revoke(caller, request.getId()));
  }

  private TokenReply create(Identity caller, TokenRequest request) throws IOException {
    boolean delegation = request.getKind() == TokenKind.DELEGATION;
    if (believesNames) {
      if (delegation) {
        return new TokenReply(null);
      }
      throw new IOException(
          "This cluster believes its callers, so it has no tokens. Set "
              + AccessSettings.AUTHENTICATION
              + " to token.");
    }
    checkForm(request);
    if (isDelegate(caller)
        || !(delegation ? request.getUser().equals(caller.user()) : caller.isSuperuser())) {
      throw new AccessControlException(
          "Permission denied: "
              + (isDelegate(caller)
                  ? "a delegation token cannot be used to make another token"
                  : "only a superuser makes tokens for accounts"));
    }
    store.removeEnded();
    if (store.all().filter(token -> token.getUser().equals(request.getUser())).count()
        >= MOST_FOR_A_USER) {
      throw new IOException(
          request.getUser()
              + " has "
              + MOST_FOR_A_USER
              + " tokens, which is the limit. Revoke some.");
    }
    long now = System.currentTimeMillis();
    long life = delegation ? lifeMillis : request.getLifeMillis();
    long limit = life <= 0 || life > Long.MAX_VALUE - now ? Long.MAX_VALUE : now + life;
    TokenInfo info =
        store.add(
            delegation
                ? new TokenInfo(
                    request.getId(),
                    request.getKind(),
                    caller.user(),
                    caller.principal(),
                    caller.token(),
                    shortName(request.getRenewer()),
                    "",
                    now,
                    Math.min(now + renewalMillis, limit),
                    limit)
                : new TokenInfo(
                    request.getId(),
                    request.getKind(),
                    request.getUser(),
                    "",
                    "",
                    "",
                    request.getLabel(),
                    now,
                    limit,
                    limit),
            request.getHash());
    Audit.allowed(
        caller, "create-token", "id", info.getId(), "kind", info.getKind(), "user", info.getUser());
    return new TokenReply(info);
  }

  private static void checkForm(TokenRequest request) {
    Identity.checkName(request.getUser());
    if (!request.getId().matches("[0-9a-f]{16}") || !request.getHash().matches("[0-9a-f]{64}")) {
      throw new IllegalArgumentException("A token's id is 16 hex digits, and its hash 64");
    }
    if (Math.max(request.getLabel().length(), request.getRenewer().length()) > LONGEST_TEXT) {
      throw new IllegalArgumentException(
          "A token's label or renewer may have " + LONGEST_TEXT + " characters");
    }
  }

  private static String shortName(String renewer) throws IOException {
    return renewer.contains("@") ? new HadoopKerberosName(renewer).getShortName() : renewer;
  }

  private boolean isDelegate(Identity caller) {
    return !caller.token().isEmpty()
        && store
            .find(caller.token())
            .filter(token -> token.getKind() != TokenKind.DELEGATION)
            .isEmpty();
  }

  private TokenList list(Identity caller) {
    return new TokenList(
        store
            .all()
            .filter(token -> caller.isSuperuser() || token.getUser().equals(caller.user()))
            .sorted(comparingLong(TokenInfo::getCreated))
            .toList());
  }

  private TokenInfo renew(Identity caller, String id) throws IOException {

    TokenInfo token =
        store
            .find(id)
            .orElseThrow(
                () ->
                    new SecretManager.InvalidToken(
                        String.valueOf(TokenStore.ended(id).getMessage())));
    boolean own = token.getRenewer().isEmpty();
    if (token.getKind() != TokenKind.DELEGATION
        || !caller.user().equals(own ? token.getUser() : token.getRenewer())
        || (!own && isDelegate(caller))) {
      throw new AccessControlException(
          "Permission denied: " + caller.user() + " is not the renewer of the token " + id);
    }
    Audit.allowed(caller, "renew-token", "id", id);
    return store.extend(id, System.currentTimeMillis() + renewalMillis);
  }

  private Empty revoke(Identity caller, String id) throws IOException {
    TokenInfo token = store.find(id).orElse(null);
    if (token != null) {
      boolean entitled =
          caller.isSuperuser()
              || caller.user().equals(token.getUser())
              || caller.user().equals(token.getRenewer());
      if (!entitled || (isDelegate(caller) && token.getKind() != TokenKind.DELEGATION)) {
        throw new AccessControlException(
            "Permission denied: " + caller.user() + " may not revoke the token " + id);
      }
      store.remove(id);
      store.removeEnded();
      Audit.allowed(caller, "revoke-token", "id", id, "user", token.getUser());
    }
    return new Empty();
  }
}
