package org.freefactory.job;

import java.util.Locale;
import org.freefactory.job.wire.State;

/** What the generated {@link State} cannot say for itself. */
public final class States {
  private States() {}

  /** Whether a job in this state has, or is about to have, an ApplicationMaster. */
  public static boolean isActive(State state) {
    return state == State.SUBMITTED || state == State.RUNNING;
  }

  /** The state as users read it. */
  public static String word(State state) {
    return state.name().toLowerCase(Locale.ROOT);
  }
}
