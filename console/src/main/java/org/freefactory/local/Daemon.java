package org.freefactory.local;

import java.util.List;
import java.util.Objects;
import java.util.function.Predicate;

/** One process of the cluster, and the servers in it in the order in which they start. */
record Daemon(String name, List<Part> parts) {
  boolean has(Predicate<Role> wanted) {
    return parts.stream().map(Part::role).anyMatch(wanted);
  }

  boolean isYarn() {
    return has(Role::isYarn);
  }

  /** Tells whether it is only a block server, which the cluster can do without. */
  boolean isDispensable() {
    return !has(role -> role != Role.KEEP);
  }

  boolean isVitalToStorage() {
    return has(Role::isStorage) && !isDispensable();
  }

  /** Tells whether an address that it has read differs between two layouts. */
  boolean isRewired(Layout before, Layout after) {
    return after.parts().stream()
        .filter(other -> has(role -> role.isWiredTo(other.role())))
        .flatMap(other -> other.ports().stream())
        .anyMatch(port -> !Objects.equals(before.ports().get(port), after.ports().get(port)));
  }

  int heapMegabytes() {
    return parts.stream().mapToInt(part -> part.role().heapMegabytes()).sum();
  }
}
