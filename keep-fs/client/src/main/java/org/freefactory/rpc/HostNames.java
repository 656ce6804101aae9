package org.freefactory.rpc;

import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.util.HashSet;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import javax.servlet.http.HttpServletRequest;
import org.apache.hadoop.conf.Configuration;

/**
 * The names that a server answers to. A page on any site can point a name of its own at this
 * machine, and its scripts may then read the replies; but its requests carry that name.
 */
public final class HostNames {
  private static final Pattern ADDRESS =
      Pattern.compile("\\d+(\\.\\d+){3}|\\[?[0-9a-f.]*:[0-9a-f:.%]*]?");

  private final Set<String> names = new HashSet<>(Set.of("localhost"));
  private final InetSocketAddress address;
  private final boolean programsUseAny;

  /** Takes whether all callers are held to the names, and not only browsers. */
  public HostNames(InetSocketAddress address, Configuration configuration, boolean guarded) {
    this.address = address;
    names.add(plain(address.getHostString()));
    LimitSettings.HOST_NAMES.from(configuration).forEach(name -> names.add(plain(name)));
    programsUseAny = !guarded;
  }

  public boolean admit(HttpServletRequest request) {
    // Every browser sends this header, and no script can take it away.
    return (programsUseAny && request.getHeader("Accept-Language") == null)
        || include(request.getServerName());
  }

  private boolean include(String host) {
    if (names.contains("*")
        || names.contains(plain(host))
        || ADDRESS.matcher(plain(host)).matches()) {
      return true;
    }
    try {
      InetAddress local = InetAddress.getLocalHost();
      return Stream.of(
              local.getHostName(),
              local.getCanonicalHostName(),
              address.getAddress().getCanonicalHostName())
          .anyMatch(host::equalsIgnoreCase);
    } catch (UnknownHostException e) {
      return false;
    }
  }

  private static String plain(String name) {
    return name.toLowerCase(Locale.ROOT);
  }
}
