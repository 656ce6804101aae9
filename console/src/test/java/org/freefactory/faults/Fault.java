package org.freefactory.faults;

/** One failure. To pause is to send SIGSTOP, and to kill, SIGKILL. */
enum Fault {
  KILL_SERVER,
  PAUSE_SERVER,
  KILL_CONTROLLER,
  PAUSE_CONTROLLER,
  KILL_ZOOKEEPER,
  PAUSE_ZOOKEEPER,
  FLIP_BYTES,
  TRUNCATE_FILES,
  FILL_VOLUME
}
