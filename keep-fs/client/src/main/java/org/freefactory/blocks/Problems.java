package org.freefactory.blocks;

import static org.apache.http.HttpStatus.SC_FORBIDDEN;
import static org.apache.http.HttpStatus.SC_NOT_FOUND;
import static org.apache.http.HttpStatus.SC_SERVICE_UNAVAILABLE;
import static org.apache.http.HttpStatus.SC_UNAUTHORIZED;

import java.io.IOException;
import java.net.SocketTimeoutException;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import org.apache.hadoop.security.AccessControlException;
import org.freefactory.manifest.Locator;

/** Why each server failed in one walk along a block's order. */
final class Problems {
  private final Map<String, String> reasons = new TreeMap<>();
  private final Set<String> lacking = new HashSet<>();
  private boolean mayPass;
  private boolean mayHaveCopy;
  private boolean denied;

  void add(Server server, IOException failure) {
    reasons.put(server.id(), server.live() ? describe(failure) : server.absence());
    if (!(failure instanceof Refusal refusal) || refusal.status() == BlockProtocol.MISDIRECTED) {
      mayPass = true;
    } else if (refusal.status() == SC_NOT_FOUND) {
      lacking.add(server.id());
    } else {
      // A pass or permit may have just expired, or its key be news to the server.
      mayPass |= refusal.status() == SC_SERVICE_UNAVAILABLE || refusal.status() == SC_UNAUTHORIZED;
      denied |= refusal.status() == SC_FORBIDDEN || refusal.status() == SC_UNAUTHORIZED;
      mayHaveCopy = true;
    }
  }

  /** Throws if a server has refused the caller, which says nothing of the block. */
  void checkAllowed(String action, Locator block) throws AccessControlException {
    if (denied) {
      throw new DeniedBlockException(action, block, this);
    }
  }

  /** Whether this server said that it does not have the block. */
  boolean lacks(Server server) {
    return lacking.contains(server.id());
  }

  /** Whether all that answered lack the block, and the rest are too few to hide all its copies. */
  boolean showAbsence(Roster roster) {
    return !mayHaveCopy
        && !lacking.isEmpty()
        && roster.servers().size() - lacking.size() < roster.copies();
  }

  void addAbsent(Server server) {
    reasons.put(server.id(), server.absence());
    mayPass = true;
  }

  void addDraining(Server server) {
    reasons.put(server.id(), "draining");
  }

  /** Notes that the cluster has too few servers, as it may while it starts. */
  void addShortage() {
    mayPass = true;
  }

  /** Notes that no server that is away is likely to make a difference. */
  void settle() {
    mayPass = false;
  }

  void addController(IOException failure) {
    reasons.put("the controller", describe(failure).replaceAll("\\s*\n\\s*", " "));
  }

  /** Whether waiting might help. */
  boolean mayPass() {
    return mayPass;
  }

  private static String describe(IOException failure) {
    if (failure instanceof SocketTimeoutException) {
      return "timed out (the setting " + BlockSettings.TIMEOUT + ")";
    }
    return failure.getMessage() == null ? failure.toString() : failure.getMessage();
  }

  /** Returns an indented line for each server, each after a line break. */
  @Override
  public String toString() {
    StringBuilder lines = new StringBuilder();
    reasons.forEach((server, reason) -> lines.append("\n  " + server + ": " + reason));
    return lines.toString();
  }
}
