package org.freefactory.controller;

import java.io.IOException;
import java.net.InetSocketAddress;
import org.apache.hadoop.conf.Configuration;
import org.freefactory.access.AccessSettings;
import org.freefactory.access.AccessToken;
import org.freefactory.accounts.ServerStart;
import org.freefactory.accounts.Spnego;
import org.jspecify.annotations.Nullable;

/**
 * What a controller has, from its start, to tell callers by.
 *
 * @param own the token of the first superuser, where tokens are all there is
 * @param spnego null where Kerberos is not in use
 */
record Credentials(@Nullable AccessToken own, @Nullable Spnego spnego) implements AutoCloseable {
  static Credentials load(InetSocketAddress address, Configuration configuration)
      throws IOException {
    ServerStart.prepare(address, configuration);
    boolean kerberos =
        AccessSettings.AUTHENTICATION.from(configuration) == AccessSettings.Authentication.KERBEROS;
    return new Credentials(
        ServerStart.ownToken(configuration).orElse(null),
        kerberos ? new Spnego(configuration, address.getHostString()) : null);
  }

  @Override
  public void close() {
    if (spnego != null) {
      spnego.close();
    }
  }
}
