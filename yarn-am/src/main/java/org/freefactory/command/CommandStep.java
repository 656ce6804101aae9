package org.freefactory.command;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.freefactory.step.Step;

/** What a worker's step offers a {@link Command}, beyond the API of functions. */
public interface CommandStep extends Step {
  /** Returns the step's {@link #directory}, with an empty directory in it for each name. */
  Path directoryWith(List<String> names) throws IOException;
}
