package org.freefactory.rpc;

/**
 * Tells, after a call has failed in any way, whether it may have taken effect all the same. It
 * belongs to one call and one thread.
 *
 * <p>An attempt whose reply is lost leaves the outcome unknown. A later failure settles it only if
 * it comes from the call's handler, which recognises a repeated edit. A failed login, a limit or an
 * interrupt says nothing about the earlier attempt.
 */
public final class CallOutcome {
  private boolean unknown;

  public boolean isUnknown() {
    return unknown;
  }

  void setUnknown(boolean unknown) {
    this.unknown = unknown;
  }
}
