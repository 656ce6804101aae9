package org.freefactory.local;

import java.util.List;

/** The kinds of server, in the order in which they depend on each other. */
enum Role {
  ZOOKEEPER(128, "client"),
  CONTROLLER(1024, "http"),
  KEEP(256, "http"),
  RESOURCEMANAGER(384, "client", "scheduler", "tracker", "admin", "http"),
  NODEMANAGER(384, "containers", "localizer", "http"),
  WEB(768, "http");

  private final int heapMegabytes;

  @SuppressWarnings("ImmutableEnumChecker") // Made by List.of.
  private final List<String> ports;

  Role(int heapMegabytes, String... ports) {
    this.heapMegabytes = heapMegabytes;
    this.ports = List.of(ports);
  }

  int heapMegabytes() {
    return heapMegabytes;
  }

  /** Returns what it listens for. */
  List<String> ports() {
    return ports;
  }

  boolean isYarn() {
    return this == RESOURCEMANAGER || this == NODEMANAGER;
  }

  boolean isStorage() {
    return !isYarn() && this != WEB;
  }

  /** Tells whether it reads the other's address once, so that it must restart if that moves. */
  boolean isWiredTo(Role other) {
    return switch (other) {
      case ZOOKEEPER -> this == CONTROLLER;
      case CONTROLLER -> this == KEEP || !isStorage();
      case RESOURCEMANAGER -> this == NODEMANAGER || this == WEB;
      case KEEP, NODEMANAGER, WEB -> false;
    };
  }
}
