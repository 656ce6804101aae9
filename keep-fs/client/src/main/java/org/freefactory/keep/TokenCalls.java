package org.freefactory.keep;

import org.freefactory.access.Audience;
import org.freefactory.access.wire.TokenId;
import org.freefactory.access.wire.TokenInfo;
import org.freefactory.access.wire.TokenList;
import org.freefactory.access.wire.TokenReply;
import org.freefactory.access.wire.TokenRequest;
import org.freefactory.rpc.Call;
import org.freefactory.rpc.wire.Empty;

/** The controller's calls about tokens. */
public final class TokenCalls {
  public static final Call<TokenRequest, TokenReply> CREATE =
      Call.of("create-token", Audience.USERS, TokenRequest.class, TokenReply.class);
  public static final Call<Empty, TokenList> LIST =
      Call.of("list-tokens", Audience.USERS, Empty.class, TokenList.class);
  public static final Call<TokenId, TokenInfo> RENEW =
      Call.of("renew-token", Audience.USERS, TokenId.class, TokenInfo.class);
  public static final Call<TokenId, Empty> REVOKE =
      Call.of("revoke-token", Audience.USERS, TokenId.class, Empty.class);

  private TokenCalls() {}
}
