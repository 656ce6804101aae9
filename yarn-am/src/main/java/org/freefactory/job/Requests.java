package org.freefactory.job;

import org.freefactory.blocks.Storage;
import org.freefactory.job.wire.Request;

/** What the generated {@link Request} cannot say for itself. */
public final class Requests {
  private Requests() {}

  /** The least that a job asks of its inputs' blocks. */
  public static Storage inputStorage(Request request) {
    return request.getScratch() ? Storage.SCRATCH : Storage.DURABLE;
  }

  /** How a job's output is stored. Naming promotes, so one with a name is durable at once. */
  public static Storage outputStorage(Request request) {
    return request.getScratch() && request.getOutputName() == null
        ? Storage.SCRATCH
        : Storage.DURABLE;
  }
}
