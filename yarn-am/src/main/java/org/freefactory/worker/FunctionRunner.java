package org.freefactory.worker;

import java.io.IOException;
import org.freefactory.code.FoundFunction;
import org.freefactory.code.JavaFunctions;
import org.freefactory.job.wire.Code;
import org.freefactory.job.wire.CodeKind;
import org.freefactory.step.StepFunction;
import org.jspecify.annotations.Nullable;

/**
 * Runs steps of the job's function. It is loaded by the first step, which fails if it cannot be.
 */
final class FunctionRunner {
  private final Workplace workplace;
  private @Nullable StepFunction function;
  private @Nullable Program program;

  FunctionRunner(Workplace workplace) {
    this.workplace = workplace;
  }

  void run(RunningStep step) throws IOException, InterruptedException {
    Code code = workplace.request().getCode();
    if (code.getKind() == CodeKind.PROGRAM) {
      if (program == null) {
        program = new Program(workplace);
      }
      program.run(step);
      return;
    }
    if (function == null) {
      ClassLoader loader =
          code.getKind() == CodeKind.JAR
              ? JavaFunctions.loaderOf(workplace.code().resolve(FoundFunction.JAR))
              : StepFunction.class.getClassLoader();
      Thread.currentThread().setContextClassLoader(loader);
      function = JavaFunctions.make(code.getEntry(), loader);
    }
    function.run(step);
  }
}
