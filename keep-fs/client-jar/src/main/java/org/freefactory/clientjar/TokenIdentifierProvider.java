package org.freefactory.clientjar;

import org.apache.hadoop.io.Text;
import org.apache.hadoop.security.token.delegation.AbstractDelegationTokenIdentifier;

/** Lets Hadoop decode Keep's delegation tokens, which have only the standard fields. */
public final class TokenIdentifierProvider extends AbstractDelegationTokenIdentifier {
  static final Text KIND = new Text("KEEP_DELEGATION_TOKEN");

  @Override
  public Text getKind() {
    return KIND;
  }
}
