package org.freefactory.local;

import java.util.List;
import java.util.Locale;

/** One server of the cluster. Only block servers have a number, from 1. */
record Part(Role role, int number) {
  static Part of(Role role) {
    return new Part(role, 0);
  }

  String name() {
    return role.name().toLowerCase(Locale.ROOT) + (role == Role.KEEP ? "-" + number : "");
  }

  /** Returns the name, unique in the cluster, of one of {@link Role#ports()}. */
  String port(String use) {
    return name() + "." + use;
  }

  List<String> ports() {
    return role.ports().stream().map(this::port).toList();
  }
}
