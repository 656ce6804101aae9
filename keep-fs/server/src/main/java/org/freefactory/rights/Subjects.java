package org.freefactory.rights;

import com.github.benmanes.caffeine.cache.Caffeine;
import com.github.benmanes.caffeine.cache.LoadingCache;
import java.net.InetAddress;
import java.time.Duration;
import org.apache.commons.io.FilenameUtils;
import org.apache.commons.io.IOCase;
import org.freefactory.access.Identity;

/** Tells whether a grant's subject is a caller. */
final class Subjects {
  /** Java confirms a reverse look-up by a forward one, and gives the bare address if that fails. */
  private static final LoadingCache<InetAddress, String> HOSTS =
      Caffeine.newBuilder()
          .maximumSize(10_000)
          .expireAfterWrite(Duration.ofMinutes(5))
          .build(address -> InetAddress.getByAddress(address.getAddress()).getCanonicalHostName());

  private Subjects() {}

  static boolean includes(String subject, Identity caller) {
    String[] parts = subject.split(":", 2);
    String pattern = parts[parts.length - 1];
    boolean known = caller.role() == Identity.Role.USER || caller.isSuperuser();
    return switch (parts[0]) {
      case "anyone" -> true;
      case "user" -> known && FilenameUtils.wildcardMatch(caller.user(), pattern);
      case "group" ->
          caller.groups().stream().anyMatch(group -> FilenameUtils.wildcardMatch(group, pattern));
      case "kerberos" ->
          !caller.principal().isEmpty() && FilenameUtils.wildcardMatch(caller.principal(), pattern);
      // A pattern of digits is never held against a name, which anyone can choose for an address.
      case "host" ->
          !caller.relayed()
              && FilenameUtils.wildcardMatch(
                  pattern.matches("[\\d.*]+|.*:.*")
                      ? caller.address().getHostAddress()
                      : HOSTS.get(caller.address()),
                  pattern,
                  IOCase.INSENSITIVE);
      default -> false;
    };
  }
}
