package org.freefactory.fs;

import java.io.ByteArrayInputStream;
import java.io.DataInputStream;
import java.io.IOException;
import java.util.Optional;
import java.util.stream.Stream;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.io.Text;
import org.apache.hadoop.security.token.Token;
import org.apache.hadoop.security.token.TokenRenewer;
import org.freefactory.access.AccessSettings;
import org.freefactory.access.DelegationIdentifier;
import org.freefactory.blocks.ClusterNames;
import org.freefactory.keep.Tokens;
import org.freefactory.rpc.Caller;

/** Lets a ResourceManager or Spark renew and cancel Keep's delegation tokens. */
public final class DelegationRenewer extends TokenRenewer {
  @Override
  public boolean handleKind(Text kind) {
    return DelegationIdentifier.KIND.equals(kind);
  }

  /** A token without a renewer is looked after by its holder. */
  @Override
  public boolean isManaged(Token<?> token) throws IOException {
    DelegationIdentifier identifier = new DelegationIdentifier();
    identifier.readFields(new DataInputStream(new ByteArrayInputStream(token.getIdentifier())));
    return identifier.getRenewer().getLength() > 0;
  }

  @Override
  public long renew(Token<?> token, Configuration configuration) throws IOException {
    try (Caller issuer = issuer(token, configuration)) {
      return new Tokens(issuer).renew(DelegationIdentifier.unwrap(token).id()).toEpochMilli();
    }
  }

  @Override
  public void cancel(Token<?> token, Configuration configuration) throws IOException {
    try (Caller issuer = issuer(token, configuration)) {
      new Tokens(issuer).revoke(DelegationIdentifier.unwrap(token).id());
    }
  }

  /**
   * Whoever made the token chose its addresses, so this process's own token goes only to a cluster
   * that is configured.
   */
  private static Caller issuer(Token<?> token, Configuration configuration) throws IOException {
    String service = token.getService().toString();
    String cluster = "issuer";
    Configuration own = new Configuration(configuration);
    own.set(ClusterNames.setting(cluster), service);
    own.unset(AccessSettings.TOKEN_FILE + "." + cluster);
    ClusterNames names = new ClusterNames(own);
    Optional<String> configured =
        Stream.concat(Stream.of(ClusterNames.DEFAULT), names.all().stream())
            .filter(name -> !name.equals(cluster) && names.same(name, cluster))
            .findFirst();
    return Caller.toControllers(configured.orElse(cluster), own);
  }
}
