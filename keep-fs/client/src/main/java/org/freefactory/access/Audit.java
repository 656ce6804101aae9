package org.freefactory.access;

import org.freefactory.text.Printable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The record of who did what: a line for each event, on the logger {@code keep.audit}. */
public final class Audit {
  private static final Logger LOG = LoggerFactory.getLogger("keep.audit");

  private Audit() {}

  /** Notes something that was done. The details are names and values in turn. */
  public static void allowed(Identity caller, String action, Object... details) {
    write(true, caller, action, details);
  }

  /** Notes something that was refused. The details are names and values in turn. */
  public static void denied(Identity caller, String action, Object... details) {
    write(false, caller, action, details);
  }

  private static void write(boolean allowed, Identity caller, String action, Object... details) {
    if (!LOG.isInfoEnabled()) {
      return;
    }
    StringBuilder line = new StringBuilder("allowed=").append(allowed);
    add(line, "ugi", caller.user());
    add(line, "ip", caller.address().getHostAddress());
    add(line, "cmd", action);
    for (int i = 0; i < details.length; i += 2) {
      add(line, details[i], details[i + 1]);
    }
    LOG.info("{}", line);
  }

  /** Tabs and line ends in a value are escaped, so it can forge neither a field nor a line. */
  private static void add(StringBuilder line, Object name, Object value) {
    line.append('\t').append(name).append('=').append(Printable.of(value));
  }
}
