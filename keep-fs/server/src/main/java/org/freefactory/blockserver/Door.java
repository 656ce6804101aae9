package org.freefactory.blockserver;

import static org.apache.http.HttpStatus.SC_BAD_REQUEST;
import static org.apache.http.HttpStatus.SC_FORBIDDEN;
import static org.apache.http.HttpStatus.SC_SERVICE_UNAVAILABLE;
import static org.apache.http.HttpStatus.SC_UNAUTHORIZED;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import javax.servlet.http.HttpServletRequest;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.security.AccessControlException;
import org.freefactory.access.Identity;
import org.freefactory.access.wire.KeyRing;
import org.freefactory.accounts.AccountSettings;
import org.freefactory.accounts.ServerStart;
import org.freefactory.blocks.BlockProtocol;
import org.freefactory.blocks.Pass;
import org.freefactory.blocks.Refusal;
import org.freefactory.rpc.AddressList;
import org.freefactory.rpc.Gate;
import org.freefactory.rpc.UnauthenticatedException;
import org.freefactory.signing.Signer;
import org.jspecify.annotations.Nullable;

/**
 * Tells who a request is from, by the keys that the controller sends. Safe for use by many threads.
 */
final class Door {
  private final Configuration configuration;
  private final InetSocketAddress address;
  private final AddressList clients;
  private final PermitVerifier verifier;
  private volatile @Nullable Signer signer;
  private volatile boolean isolated;

  Door(Configuration configuration, InetSocketAddress address, PermitVerifier verifier) {
    this.verifier = verifier;
    this.configuration = configuration;
    this.address = address;
    clients = new AddressList(AccountSettings.CLIENTS, configuration);
  }

  /**
   * Takes the latest keys. It is the controller's mode that counts, whatever this server was told.
   */
  void heed(KeyRing ring, boolean ownKeysOnly) throws IOException {
    Signer next = new Signer(ring);
    if (next.believesNames()) {
      ServerStart.checkMayBelieveNames(address, configuration);
    }
    isolated = ownKeysOnly;
    signer = next;
  }

  /** Whether its keys are this server's own, and so make no pass for another. */
  boolean isIsolated() {
    return isolated;
  }

  Signer signer() throws Refusal {
    Signer known = signer;
    if (known == null) {
      throw new Refusal(
          SC_SERVICE_UNAVAILABLE, "it has not had the cluster's keys from a controller yet");
    }
    return known;
  }

  Visitor identify(HttpServletRequest request) throws Refusal {
    Signer keys = signer();
    PermitVerifier remote = isolated ? verifier : null;
    String pass = request.getHeader(BlockProtocol.PASS);
    InetAddress origin = Gate.origin(request);
    try {
      Visitor visitor;
      if (pass != null) {
        Signer.Statement holder = keys.openPass(pass);
        visitor =
            new Visitor(holder.subject(), Pass.Rank.valueOf(holder.kind()), origin, keys, remote);
      } else if (keys.believesNames()) {
        visitor =
            new Visitor(
                Identity.checkName(Gate.parameter(request, "user.name").orElse(Identity.ANONYMOUS)),
                Pass.Rank.USER,
                origin,
                keys,
                remote);
      } else {
        visitor = new Visitor(Identity.ANONYMOUS, Pass.Rank.READER, origin, keys, remote);
      }
      if (!visitor.user().equals(Identity.CLUSTER)) {
        clients.check(origin);
      }
      return visitor;
    } catch (AccessControlException e) {
      throw new Refusal(
          e instanceof UnauthenticatedException ? SC_UNAUTHORIZED : SC_FORBIDDEN,
          String.valueOf(e.getMessage()));
    } catch (IllegalArgumentException e) {
      throw new Refusal(SC_BAD_REQUEST, String.valueOf(e.getMessage()));
    }
  }
}
