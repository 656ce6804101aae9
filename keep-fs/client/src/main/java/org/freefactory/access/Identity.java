package org.freefactory.access;

import java.net.InetAddress;
import java.util.Set;
import java.util.regex.Pattern;
import org.freefactory.text.Printable;

/**
 * Who made a request, as far as the server has established it.
 *
 * @param user the short name, as it stands on files
 * @param principal the Kerberos principal, also behind a delegation token; else empty
 * @param address where the request came from
 * @param token the id of the token that the caller showed; else empty
 * @param relayed whether the address is that of a go-between, and says nothing of the caller
 */
public record Identity(
    String user,
    Set<String> groups,
    Role role,
    String principal,
    InetAddress address,
    String token,
    boolean relayed) {
  /** Hadoop's name for a caller who gives none. */
  public static final String ANONYMOUS = "dr.who";

  /** What the cluster's own servers go by. No user can have this name. */
  public static final String CLUSTER = "/cluster";

  private static final Pattern NAME = Pattern.compile("(?!\\.\\.?$)[^/\\p{Cc}]{1,255}");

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

  /** Makes one who calls from their own address. */
  public Identity(
      String user,
      Set<String> groups,
      Role role,
      String principal,
      InetAddress address,
      String token) {
    this(user, groups, role, principal, address, token, false);
  }

  /** Returns this caller as one behind a go-between, which cannot vouch for one without a name. */
  public Identity behindRelay() {
    Identity known = user.equals(ANONYMOUS) ? nobody(address) : this;
    return new Identity(user, known.groups, known.role, principal, address, token, true);
  }

  /** The cluster itself, for what it does unasked. */
  public static Identity cluster() {
    return new Identity(
        CLUSTER, Set.of(), Role.SUPERUSER, "", InetAddress.getLoopbackAddress(), "");
  }

  public static Identity nobody(InetAddress address) {
    return new Identity(ANONYMOUS, Set.of(), Role.NOBODY, "", address, "");
  }

  /** Refuses what could not stand in a path or on a line as a user's name. */
  public static String checkName(String user) {
    if (!NAME.matcher(user).matches()) {
      throw new IllegalArgumentException(
          "A user's name has 1 to 255 characters, none of them a slash or a control character, unlike '"
              + Printable.of(user.substring(0, Math.min(user.length(), 80)))
              + "'");
    }
    return user;
  }

  public boolean isSuperuser() {
    return role == Role.SUPERUSER;
  }
}
