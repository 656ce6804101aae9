package org.freefactory.console.checkpoints;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.lang.ProcessBuilder.Redirect;
import java.util.List;
import org.apache.commons.io.input.ProxyInputStream;
import org.freefactory.text.Printable;

/**
 * The standard output of a command, which ends normally only if the command succeeds. The command
 * shares this process's standard input and error. To close the stream ends a command that still
 * runs.
 */
final class CommandOutput extends ProxyInputStream {
  private final String program;
  private final List<Process> processes;

  private CommandOutput(String program, List<Process> processes) {
    super(processes.get(1).getInputStream());
    this.program = Printable.of(program);
    this.processes = processes;
  }

  static CommandOutput start(List<String> command) throws IOException {
    // Java closes a process's pipe when the process exits, though its children may still write to
    // it. Cat exits only once they have all finished.
    return new CommandOutput(
        command.get(0),
        ProcessBuilder.startPipeline(
            List.of(
                new ProcessBuilder(command)
                    .redirectInput(Redirect.INHERIT)
                    .redirectError(Redirect.INHERIT),
                new ProcessBuilder("cat").redirectError(Redirect.INHERIT))));
  }

  @Override
  protected void afterRead(int count) throws IOException {
    if (count >= 0) {
      return;
    }
    for (Process process : processes) {
      try {
        if (process.waitFor() != 0) {
          throw new IOException(
              program + " failed with exit code " + process.exitValue() + ", so nothing was saved");
        }
      } catch (InterruptedException e) {
        Thread.currentThread().interrupt();
        throw new InterruptedIOException("Interrupted while waiting for " + program);
      }
    }
  }

  @Override
  public void close() throws IOException {
    processes.forEach(Process::destroy);
    super.close();
  }
}
