package org.freefactory.access;

import java.net.InetAddress;
import java.util.Set;

/**
 * Who made a request, as far as the server has established it.
 *
 * @param user the short name, as it stands on files
 * @param principal the Kerberos principal, also behind a delegation token; else empty
 * @param address where the request came from
 */
public record Identity(
    String user, Set<String> groups, Role role, String principal, InetAddress address) {
  /** Hadoop's name for a caller who gives none. */
  public static final String ANONYMOUS = "dr.who";

  /** A caller's standing in the cluster. */
  public enum Role {
    /** Showed no credential where one is needed. Owns nothing, and is in no group. */
    NOBODY,
    USER,
    /** Passes every check of permissions. */
    SUPERUSER,
    /** A block server, which has no rights in the tree. */
    SERVER
  }

  public Identity {
    groups = Set.copyOf(groups);
  }

  public static Identity nobody(InetAddress address) {
    return new Identity(ANONYMOUS, Set.of(), Role.NOBODY, "", address);
  }

  public boolean isSuperuser() {
    return role == Role.SUPERUSER;
  }
}
