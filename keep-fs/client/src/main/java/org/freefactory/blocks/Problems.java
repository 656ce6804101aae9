package org.freefactory.blocks;

import static org.apache.http.HttpStatus.SC_SERVICE_UNAVAILABLE;

import java.io.IOException;
import java.net.ConnectException;
import java.net.SocketTimeoutException;
import java.util.Map;
import java.util.TreeMap;

/** Why each server failed in one walk along a block's order. */
final class Problems {
  private final Map<String, String> reasons = new TreeMap<>();
  private boolean mayPass;

  void add(Server server, IOException failure) {
    reasons.put(server.id(), server.live() ? describe(failure) : server.absence());
    mayPass |=
        !(failure instanceof Refusal refusal)
            || refusal.status() == SC_SERVICE_UNAVAILABLE
            || refusal.status() == BlockProtocol.MISDIRECTED;
  }

  void addAbsent(Server server) {
    reasons.put(server.id(), server.absence());
    mayPass = true;
  }

  /** Notes that the cluster has too few servers, as it may while it starts. */
  void addShortage() {
    mayPass = true;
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
    Throwable telling =
        failure instanceof ConnectException && failure.getCause() != null
            ? failure.getCause()
            : failure;
    return telling.getMessage() == null ? telling.toString() : telling.getMessage();
  }

  /** Returns an indented line for each server, each after a line break. */
  @Override
  public String toString() {
    StringBuilder lines = new StringBuilder();
    reasons.forEach((server, reason) -> lines.append("\n  " + server + ": " + reason));
    return lines.toString();
  }
}
