package org.freefactory.job;

import org.freefactory.blocks.Storage;
import org.freefactory.job.wire.Code;
import org.freefactory.job.wire.CodeKind;
import org.freefactory.job.wire.Request;

/** What the generated {@link Request} cannot say for itself. */
public final class Requests {
  private Requests() {}

  /** Whether the job's steps run programs: it is {@code ff exec}, or its function is a program. */
  public static boolean runsCommands(Request request) {
    return runsCommands(request.getCode());
  }

  public static boolean runsCommands(Code code) {
    return code.getKind() == CodeKind.PROGRAM
        || (code.getKind() == CodeKind.BUILT_IN && code.getName().equals("exec"));
  }

  /** Whether files that several steps make under {@code MR_OUT} are put end to end. */
  public static boolean joins(Request request) {
    return request.getJoin() || request.getCode().getJoins();
  }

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
