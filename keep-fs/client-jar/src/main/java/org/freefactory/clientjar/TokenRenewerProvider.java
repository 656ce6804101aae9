package org.freefactory.clientjar;

import java.io.IOException;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.io.Text;
import org.apache.hadoop.security.token.Token;
import org.apache.hadoop.security.token.TokenRenewer;

/** Loads the real renewer only for a token that is Keep's. */
public final class TokenRenewerProvider extends TokenRenewer {
  @Override
  public boolean handleKind(Text kind) {
    return TokenIdentifierProvider.KIND.equals(kind);
  }

  @Override
  public boolean isManaged(Token<?> token) throws IOException {
    return renewer().isManaged(token);
  }

  @Override
  public long renew(Token<?> token, Configuration configuration)
      throws IOException, InterruptedException {
    return renewer().renew(token, configuration);
  }

  @Override
  public void cancel(Token<?> token, Configuration configuration)
      throws IOException, InterruptedException {
    renewer().cancel(token, configuration);
  }

  private static TokenRenewer renewer() throws IOException {
    return ClientClasses.instantiate("org.freefactory.fs.DelegationRenewer", TokenRenewer.class);
  }
}
