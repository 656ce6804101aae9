package org.freefactory.accounts;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.security.SecurityUtil;
import org.apache.hadoop.security.UserGroupInformation;
import org.freefactory.access.AccessSettings;
import org.freefactory.access.AccessToken;

/** What any server settles about its own standing before it listens. */
public final class ServerStart {
  private ServerStart() {}

  /**
   * Refuses an address that would open the cluster to all, and logs in from a keytab if there is
   * one.
   */
  public static void prepare(InetSocketAddress address, Configuration configuration)
      throws IOException {
    if (AccessSettings.AUTHENTICATION.from(configuration) == AccessSettings.Authentication.SIMPLE) {
      checkMayBelieveNames(address, configuration);
    }
    if (!AccountSettings.KEYTAB.from(configuration).isEmpty()) {
      UserGroupInformation.setConfiguration(configuration);
      if (!UserGroupInformation.isSecurityEnabled()) {
        throw new IOException(
            "The setting "
                + AccountSettings.KEYTAB
                + " needs hadoop.security.authentication to be kerberos");
      }
      SecurityUtil.login(
          configuration,
          AccountSettings.KEYTAB.name(),
          AccountSettings.PRINCIPAL.name(),
          address.getHostString());
    }
  }

  public static void checkMayBelieveNames(InetSocketAddress address, Configuration configuration)
      throws IOException {
    if (!address.isUnresolved()
        && !address.getAddress().isLoopbackAddress()
        && !AccessSettings.TRUST_NETWORK.from(configuration)) {
      throw new IOException(
          "Refusing to listen on %s: with %s=simple, whoever reaches it can act as any user. Choose token or kerberos, or set %s=true."
              .formatted(
                  address.getHostString(),
                  AccessSettings.AUTHENTICATION,
                  AccessSettings.TRUST_NETWORK));
    }
  }

  /**
   * Returns the controller's own token, from which all others come, and makes it if its file is
   * missing.
   */
  public static Optional<AccessToken> ownToken(Configuration configuration) throws IOException {
    AccessSettings.Authentication mode = AccessSettings.AUTHENTICATION.from(configuration);
    String file = AccessSettings.TOKEN_FILE.from(configuration);
    if (mode != AccessSettings.Authentication.TOKEN) {
      return Optional.empty();
    }
    if (file.isEmpty()) {
      throw new IOException(
          "Set "
              + AccessSettings.TOKEN_FILE
              + " to a file for the first superuser's token. The controller makes it.");
    }
    if (!Files.exists(Path.of(file))) {
      String user = UserGroupInformation.getLoginUser().getShortUserName();
      try {
        AccessToken.generate(user).write(Path.of(file));
      } catch (FileSystemException e) {
        throw new IOException(
            "Cannot make %s, which %s names: %s".formatted(file, AccessSettings.TOKEN_FILE, e), e);
      }
    }
    return AccessToken.read(Path.of(file));
  }
}
