package org.freefactory.catalog;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.hadoop.security.AccessControlException;
import org.freefactory.access.Identity;
import org.freefactory.access.wire.KeyRing;
import org.freefactory.access.wire.TokenKind;
import org.freefactory.accounts.TokenStore;
import org.freefactory.blocks.Pass;
import org.freefactory.blocks.Permit;
import org.freefactory.blocks.Server;
import org.freefactory.blocks.wire.PermitQuery;
import org.freefactory.blocks.wire.PermitVerdict;
import org.freefactory.blocks.wire.PermitVerdicts;
import org.freefactory.manifest.Locator;
import org.freefactory.signing.Rotation;
import org.freefactory.signing.Signer;

/**
 * Keeps from borrowed servers all that would work on another server. Safe for use by many threads.
 *
 * <p>Each has keys of its own, derived from the cluster's, its id and its token, and callers get a
 * pass for it that is signed with those. It asks the controller about permits. What it signs itself
 * counts nowhere else. Where names are believed nothing is kept from it, since it could ask for
 * anything.
 */
final class BorrowedServers {
  private final Rotation keys;
  private final TokenStore tokens;

  BorrowedServers(Rotation keys, TokenStore tokens) {
    this.keys = keys;
    this.tokens = tokens;
  }

  boolean isolates(Server server) {
    return server.borrowed() && !keys.signer().believesNames();
  }

  /** A token that has ended since the caller showed it gets no benefit of the doubt. */
  private boolean isLender(Identity caller) {
    return caller.role() == Identity.Role.SERVER
        && !caller.token().isEmpty()
        && tokens
            .find(caller.token())
            .filter(token -> token.getKind() != TokenKind.BORROWED)
            .isEmpty();
  }

  /**
   * Returns a server as it is to be listed. It is borrowed if it says so, or if its token has ever
   * been a borrowed server's.
   *
   * @param listed the servers by their ids
   * @throws AccessControlException if a lender claims another's id, or shares a permanent server's
   *     token
   */
  Server vet(Identity caller, Server announced, Map<String, Sighting> listed) throws IOException {
    Sighting known = listed.get(announced.id());
    if (announced.borrowed()
        && tokens
            .find(caller.token())
            .filter(token -> token.getKind() == TokenKind.SERVER)
            .isPresent()) {
      for (Sighting other : listed.values()) {
        // To mark the token would make that server a borrowed one too, and for good.
        if (other.token().equals(caller.token())
            && !other.server().borrowed()
            && !other.server().id().equals(announced.id())) {
          throw new AccessControlException(
              "Permission denied: this is the token of the permanent server %s. To lend a disk, get one from 'ff token create NAME --borrowed'."
                  .formatted(other.server().id()));
        }
      }
      tokens.markBorrowed(caller.token());
    }
    if (!isLender(caller)) {
      return announced;
    }
    if (known != null
        && !known.token().equals(caller.token())
        && (!known.server().borrowed() || tokens.find(known.token()).isPresent())) {
      throw new AccessControlException(
          "Permission denied: the id %s belongs to another server. If that is gone, revoke its token and forget it."
              .formatted(announced.id()));
    }
    return announced.asBorrowed();
  }

  boolean isRevoked(Sighting entry) {
    return isolates(entry.server())
        && !entry.token().isEmpty()
        && tokens.find(entry.token()).isEmpty();
  }

  KeyRing ringFor(Server server, Identity caller) throws IOException {
    KeyRing ring = keys.ring();
    return isolates(server) ? keys.signer().forServer(server.id(), caller.token()).ring() : ring;
  }

  Pass passFor(Identity caller, Collection<Sighting> servers) {
    if (isLender(caller)) {
      return Pass.NONE.withBorrowed(Map.of());
    }
    return switch (caller.role()) {
      case SUPERUSER -> pass(Pass.Rank.ADMIN, caller.user(), servers);
      case USER -> pass(Pass.Rank.USER, caller.user(), servers);
      case NOBODY -> pass(Pass.Rank.READER, caller.user(), servers);
      // It has the keys anyway, and copies blocks to and from borrowed servers.
      case SERVER ->
          keys.signer()
              .pass(Pass.Rank.READER, caller.user())
              .withBorrowed(clusterPass(servers).borrowed());
    };
  }

  Pass clusterPass(Collection<Sighting> servers) {
    return pass(Pass.Rank.ADMIN, Identity.CLUSTER, servers);
  }

  private Pass pass(Pass.Rank rank, String user, Collection<Sighting> servers) {
    Signer signer = keys.signer();
    Map<String, String> borrowed = new HashMap<>();
    for (Sighting entry : servers) {
      if (isolates(entry.server()) && !isRevoked(entry)) {
        String id = entry.server().id();
        borrowed.put(id, signer.forServer(id, entry.token()).pass(rank, user).text());
      }
    }
    return signer.pass(rank, user).withBorrowed(signer.believesNames() ? null : borrowed);
  }

  /** The answer gives away no secret, so any server may ask about any other. */
  PermitVerdicts check(PermitQuery query) {
    List<PermitVerdict> verdicts = new ArrayList<>();
    for (String text : query.getLocators()) {
      Locator block = Locator.parse(text);
      Signer.Verdict verdict =
          Permit.in(block).stream()
              .findFirst()
              .map(
                  permit ->
                      keys.signer().checkAt(query.getServer(), query.getUser(), block, permit))
              .orElse(Signer.Verdict.FALSE);
      verdicts.add(PermitVerdict.valueOf(verdict.name()));
    }
    return new PermitVerdicts(verdicts);
  }
}
