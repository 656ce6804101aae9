package org.freefactory.command;

import java.io.IOException;

/** A step that can run a command, as a worker's steps can. */
public interface CommandHost {
  /** Prepares the attempt's one command, with the job's variables and shared inputs. */
  Command command() throws IOException, InterruptedException;
}
