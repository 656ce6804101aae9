package org.freefactory.launch;

import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.security.AccessControlException;
import org.apache.hadoop.security.Credentials;
import org.apache.hadoop.security.UserGroupInformation;
import org.apache.hadoop.security.token.SecretManager;
import org.apache.hadoop.security.token.Token;
import org.apache.hadoop.util.Daemon;
import org.apache.hadoop.yarn.client.util.YarnClientUtils;
import org.freefactory.access.DelegationIdentifier;
import org.freefactory.keep.Keep;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The tokens by which a job's containers act as its submitter. */
public final class JobCredentials {
  private static final Logger LOG = LoggerFactory.getLogger(JobCredentials.class);
  private static final long SHORTEST_PAUSE_MILLIS = 500;
  private static final long PAUSE_AFTER_FAILURE_MILLIS = 5000;

  private JobCredentials() {}

  /** Returns this process's tokens, and those that a new job needs besides. */
  public static Credentials collect(Keep keep, Configuration configuration) throws IOException {
    Credentials credentials = UserGroupInformation.getCurrentUser().getCredentials();
    // It has no renewer, because a ResourceManager need not know its kind.
    if (DelegationIdentifier.select(credentials, keep.controller().servers()).isEmpty()) {
      keep.tokens()
          .delegate("")
          .ifPresent(token -> credentials.addToken(token.getService(), token));
    }
    if (UserGroupInformation.isSecurityEnabled()) {
      // NodeManagers fetch the bootstrap from there, and put the logs there.
      try (FileSystem files = FileSystem.newInstance(configuration)) {
        files.addDelegationTokens(YarnClientUtils.getRmPrincipal(configuration), credentials);
      }
    }
    return credentials;
  }

  /** Renews this process's token for Keep, if it has one, for as long as the process lives. */
  public static void keepAlive(Keep keep) throws IOException {
    Optional<Token<?>> token =
        DelegationIdentifier.select(
            UserGroupInformation.getCurrentUser().getCredentials(), keep.controller().servers());
    if (token.isPresent()) {
      String id = DelegationIdentifier.unwrap(token.get()).id();
      new Daemon(() -> renew(keep, id)).start();
    }
  }

  private static void renew(Keep keep, String id) {
    try {
      while (true) {
        long pause;
        try {
          pause =
              Math.max(
                  Duration.between(Instant.now(), keep.tokens().renew(id)).toMillis() / 3,
                  SHORTEST_PAUSE_MILLIS);
        } catch (AccessControlException | SecretManager.InvalidToken e) {
          LOG.warn("This master does not renew the job's token: {}", e.getMessage());
          return;
        } catch (IOException e) {
          LOG.warn("Cannot renew the job's token: {}", e.getMessage());
          pause = PAUSE_AFTER_FAILURE_MILLIS;
        }
        Thread.sleep(pause);
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }
}
