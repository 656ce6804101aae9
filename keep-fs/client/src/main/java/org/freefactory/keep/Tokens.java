package org.freefactory.keep;

import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import org.apache.hadoop.security.token.Token;
import org.freefactory.access.AccessToken;
import org.freefactory.access.DelegationIdentifier;
import org.freefactory.access.wire.TokenId;
import org.freefactory.access.wire.TokenInfo;
import org.freefactory.access.wire.TokenKind;
import org.freefactory.access.wire.TokenRequest;
import org.freefactory.blocks.BlockCalls;
import org.freefactory.rpc.Caller;
import org.freefactory.rpc.wire.Empty;

/**
 * Makes, lists, renews and revokes a cluster's tokens. No secret leaves this process on the way.
 */
public final class Tokens {
  private final Caller controller;

  public Tokens(Caller controller) {
    this.controller = controller;
  }

  /**
   * Makes a token valid. Only a superuser may.
   *
   * @param life zero for one that lasts until it is revoked
   */
  public void register(AccessToken token, TokenKind kind, String label, Duration life)
      throws IOException {
    controller.call(
        TokenCalls.CREATE,
        new TokenRequest(token.id(), token.hash(), kind, token.user(), "", label, life.toMillis()));
  }

  /**
   * Returns a token by which a job acts as this user, or nothing if the cluster needs none.
   *
   * @param renewer empty if the token's holder is to renew it
   */
  public Optional<Token<?>> delegate(String renewer) throws IOException {
    AccessToken token = AccessToken.generate(controller.user());
    TokenInfo info =
        controller
            .call(
                TokenCalls.CREATE,
                new TokenRequest(
                    token.id(), token.hash(), TokenKind.DELEGATION, token.user(), renewer, "", 0L))
            .getToken();
    return info == null
        ? Optional.empty()
        : Optional.of(DelegationIdentifier.wrap(token, info, controller.servers()));
  }

  /** Lists this user's tokens, or for a superuser everyone's, oldest first. */
  public List<TokenInfo> list() throws IOException {
    return controller.call(TokenCalls.LIST, new Empty()).getTokens();
  }

  /** Returns when a delegation token now expires. */
  public Instant renew(String id) throws IOException {
    return Instant.ofEpochMilli(controller.call(TokenCalls.RENEW, new TokenId(id)).getExpires());
  }

  /**
   * Ends a token, and the delegation tokens that were got with it. One that has ended is no error.
   */
  public void revoke(String id) throws IOException {
    controller.call(TokenCalls.REVOKE, new TokenId(id));
  }

  /** Replaces all signing keys, which ends every pass and permit. Only a superuser may. */
  public void voidKeys() throws IOException {
    controller.call(BlockCalls.VOID_KEYS, new Empty());
  }
}
