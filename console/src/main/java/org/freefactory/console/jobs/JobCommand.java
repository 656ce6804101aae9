package org.freefactory.console.jobs;

import java.io.IOException;
import org.freefactory.console.Action;
import org.freefactory.console.Console;
import org.freefactory.console.Values;
import org.freefactory.job.JobId;
import org.freefactory.job.JobRecord;
import org.freefactory.job.States;
import org.freefactory.job.wire.Status;
import org.freefactory.job.wire.Wish;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "job",
    synopsisSubcommandLabel = "COMMAND",
    description = "Follow and control your jobs.",
    subcommands = {
      JobListCommand.class,
      JobShowCommand.class,
      JobCommand.Logs.class,
      JobCommand.Wait.class,
      JobCommand.Freeze.class,
      JobCommand.Thaw.class,
      JobCommand.Resize.class,
      JobCommand.Kill.class,
      ReplayCommand.class
    },
    footerHeading = "%nExamples:%n",
    footer = {"  ff job list", "  ff job wait $(ff run zhash ./reads --detach)"})
final class JobCommand {
  /** A subcommand that acts on one job. */
  abstract static class OnJob implements Action {
    @Parameters(
        index = "0",
        paramLabel = "ID",
        converter = JobValues.Id.class,
        description = "The job, as 'ff job list' shows it.")
    JobId id;

    @Mixin OwnerOption owner;

    @Mixin ClusterOption cluster;

    @Override
    public final void run(Console console) throws IOException, InterruptedException {
      try (Connection connection = cluster.open(console)) {
        run(connection, connection.job(owner.on(connection), id));
      }
    }

    abstract void run(Connection connection, JobRecord job)
        throws IOException, InterruptedException;

    static void stop(Connection connection, JobRecord job, Wish wish)
        throws IOException, InterruptedException {
      Status status = connection.client().stop(job, wish);
      connection.console().note("Job " + job.id() + ": " + States.word(status.getState()) + ".");
    }
  }

  @Command(
      name = "logs",
      description = "Print the log of each attempt that failed or logged something, so far.",
      footerHeading = "%nExamples:%n",
      footer = "  ff job logs ID --step 17")
  static final class Logs extends OnJob {
    @Option(names = "--step", paramLabel = "N", description = "Only the attempts at this step.")
    @Nullable Integer step;

    @Override
    void run(Connection connection, JobRecord job) throws IOException {
      // A job that does not exist has no logs either, but that should be an error.
      job.status();
      job.logs().print(number -> step == null || step == number, connection.console().out());
    }
  }

  @Command(
      name = "wait",
      description = "Wait for a job, and print its output's key or why it has none.",
      footerHeading = "%nExamples:%n",
      footer = "  ff job wait ID --print")
  static final class Wait extends OnJob {
    @Option(names = "--print", description = "Print the output files' bytes in place of the key.")
    boolean print;

    @Override
    void run(Connection connection, JobRecord job) throws IOException, InterruptedException {
      new Follower(connection, job).report(print ? Follower.Shown.BYTES : Follower.Shown.KEY);
    }
  }

  @Command(
      name = "freeze",
      description = "Stop a job and give back its containers. Its finished steps are kept.",
      footerHeading = "%nExamples:%n",
      footer = "  ff job freeze ID")
  static final class Freeze extends OnJob {
    @Override
    void run(Connection connection, JobRecord job) throws IOException, InterruptedException {
      stop(connection, job, Wish.FREEZE);
    }
  }

  @Command(
      name = "thaw",
      description = "Go on with a job that is frozen, failed or killed. Returns without waiting.",
      footerHeading = "%nExamples:%n",
      footer = "  ff job thaw ID --memory 4g && ff job wait ID")
  static final class Thaw extends OnJob {
    @Mixin ControlOptions control;

    @Override
    void run(Connection connection, JobRecord job) throws IOException, InterruptedException {
      connection.client().thaw(job, control::applyTo);
      connection
          .console()
          .note(
              "Job "
                  + job.id()
                  + " goes on. 'ff job wait "
                  + connection.words(job.id())
                  + "' follows it.");
    }
  }

  @Command(
      name = "resize",
      description = "Change the most workers of a job. One too many leaves when its step ends.",
      footerHeading = "%nExamples:%n",
      footer = "  ff job resize ID 20")
  static final class Resize extends OnJob {
    @Parameters(
        index = "1",
        paramLabel = "N",
        converter = Values.Count.class,
        description = "The most workers at once.")
    int workers;

    @Override
    void run(Connection connection, JobRecord job) throws IOException {
      connection.client().resize(job, workers);
    }
  }

  @Command(
      name = "kill",
      description = "End a job. Later jobs can still reuse its finished steps.",
      footerHeading = "%nExamples:%n",
      footer = "  ff job kill ID")
  static final class Kill extends OnJob {
    @Override
    void run(Connection connection, JobRecord job) throws IOException, InterruptedException {
      stop(connection, job, Wish.KILL);
    }
  }
}
