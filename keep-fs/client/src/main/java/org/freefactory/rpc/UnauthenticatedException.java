package org.freefactory.rpc;

import org.apache.hadoop.security.AccessControlException;

/** The server does not know who is calling: the credential is missing, expired or false. */
public final class UnauthenticatedException extends AccessControlException {
  private static final long serialVersionUID = 1;

  public UnauthenticatedException(String message) {
    super(message);
  }
}
