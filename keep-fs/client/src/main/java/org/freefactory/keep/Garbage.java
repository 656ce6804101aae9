package org.freefactory.keep;

import java.io.IOException;
import org.freefactory.keep.garbage.Chore;
import org.freefactory.keep.garbage.SweepReport;
import org.freefactory.keep.garbage.SweepRequest;
import org.freefactory.rpc.Caller;

/** Has the controller collect garbage now, and waits for however long that takes. */
public final class Garbage {
  private final Caller controller;

  Garbage(Caller controller) {
    this.controller = controller;
  }

  /** Collects as the schedule does. If a root is unreadable it fails, and no block has moved. */
  public SweepReport collect() throws IOException {
    return run(Chore.COLLECT);
  }

  public SweepReport run(Chore chore) throws IOException {
    return Errand.run(
        id -> controller.call(KeepCalls.SWEEP, new SweepRequest(id, chore)).getResult());
  }
}
