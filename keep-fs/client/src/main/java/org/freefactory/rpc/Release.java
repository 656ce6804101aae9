package org.freefactory.rpc;

import java.util.Objects;

/** Which version of Free Factory this process runs. */
public final class Release {
  /** A server's reply to {@code /health} has its version in this header. */
  public static final String HEADER = "Keep-Version";

  /** Stands for the version of classes that are not in their jar. */
  public static final String UNKNOWN = "unknown";

  private Release() {}

  public static String version() {
    return Objects.requireNonNullElse(
        Release.class.getPackage().getImplementationVersion(), UNKNOWN);
  }
}
