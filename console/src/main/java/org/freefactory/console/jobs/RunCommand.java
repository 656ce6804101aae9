package org.freefactory.console.jobs;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.freefactory.console.Action;
import org.freefactory.console.Console;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "run",
    description = "Run a function over a data set on YARN, and print the output's key.",
    footerHeading = "%nExamples:%n",
    footer = {
      "  ff run zhash ./reads --print",
      "  ff run zhash keep:///user/ann/reads -k hash=sha256 -o sums",
      "  ff run ./word-count.jar ./books       a Java function of your own",
      "  ff run align@v2 ./reads               from the cluster's git repositories"
    })
final class RunCommand implements Action {
  @Parameters(
      index = "0",
      paramLabel = "FUNCTION",
      description = "One of 'ff functions', NAME@REVISION, or a local jar, program or directory.")
  String function;

  @Parameters(
      index = "1",
      paramLabel = "INPUT",
      description = "A keep:// URI, also of another cluster; a key; or a local path, stored first.")
  String input;

  @Option(
      names = {"-k", "--knob"},
      paramLabel = "KNOB=VALUE",
      description = "Set one of the function's knobs.")
  List<String> knobs = new ArrayList<>();

  @Mixin RepositoryOption repository;

  @Mixin Submission submission;

  @Override
  public void run(Console console) throws IOException, InterruptedException {
    Map<String, String> given = Submission.pairs("-k", knobs);
    submission.run(console, repository.find(function, console), input, given);
  }
}
