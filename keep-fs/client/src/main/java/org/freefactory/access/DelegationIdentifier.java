package org.freefactory.access;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.util.stream.Collectors.joining;

import java.io.IOException;
import java.net.URI;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.apache.hadoop.io.Text;
import org.apache.hadoop.security.Credentials;
import org.apache.hadoop.security.token.Token;
import org.apache.hadoop.security.token.delegation.AbstractDelegationTokenIdentifier;
import org.freefactory.access.wire.TokenInfo;
import org.freefactory.text.Printable;

/**
 * The public part of a delegation token, in the form that Hadoop's tools print. The token's
 * password is an {@link AccessToken}, and its service lists the URLs of the cluster's controllers.
 */
public final class DelegationIdentifier extends AbstractDelegationTokenIdentifier {
  public static final Text KIND = new Text("KEEP_DELEGATION_TOKEN");

  /** Hadoop calls this. */
  public DelegationIdentifier() {}

  /** Puts a token in Hadoop's form. */
  public static Token<DelegationIdentifier> wrap(
      AccessToken token, TokenInfo info, List<URI> controllers) {
    DelegationIdentifier identifier = new DelegationIdentifier();
    identifier.setOwner(new Text(token.user()));
    identifier.setRenewer(new Text(info.getRenewer()));
    identifier.setIssueDate(info.getCreated());
    identifier.setMaxDate(info.getLimit());
    identifier.setSequenceNumber(token.id().hashCode() & Integer.MAX_VALUE);
    return new Token<>(
        identifier.getBytes(),
        token.text().getBytes(US_ASCII),
        KIND,
        new Text(service(controllers)));
  }

  public static AccessToken unwrap(Token<?> token) throws IOException {
    return AccessToken.parse(new String(token.getPassword(), US_ASCII))
        .orElseThrow(
            () ->
                new IOException(
                    "The delegation token for "
                        + Printable.of(token.getService())
                        + " is damaged"));
  }

  public static String service(List<URI> controllers) {
    return controllers.stream()
        .map(uri -> uri.getScheme() + "://" + uri.getAuthority())
        .sorted()
        .collect(joining(","));
  }

  /** Finds the token for a cluster, also if it lists only some of these controllers. */
  public static Optional<Token<?>> select(Credentials credentials, List<URI> controllers) {
    List<String> wanted = List.of(service(controllers).split(",", -1));
    for (Token<?> token : credentials.getAllTokens()) {
      if (token.getKind().equals(KIND)
          && Stream.of(token.getService().toString().split(",", -1)).anyMatch(wanted::contains)) {
        return Optional.of(token);
      }
    }
    return Optional.empty();
  }

  @Override
  public Text getKind() {
    return KIND;
  }
}
