package org.freefactory.console.doctor;

import java.io.IOException;
import java.time.InstantSource;
import java.util.List;
import org.apache.hadoop.yarn.conf.YarnConfiguration;
import org.freefactory.console.Action;
import org.freefactory.console.Clusters;
import org.freefactory.console.Console;
import org.freefactory.console.ExitException;
import org.freefactory.console.data.ListFormat;
import org.freefactory.local.LocalCluster;
import org.freefactory.rpc.Release;
import org.freefactory.text.Printable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Mixin;

/** {@code ff doctor}. */
@Command(
    name = "doctor",
    description = {
      "Check the set-up as this user on this machine sees it, and say what to change.",
      "It looks at the configuration, reach, versions, clocks, space and YARN's limits. It starts"
          + " and stores nothing. The exit code is 1 if there is a problem; warnings leave it 0."
    },
    footerHeading = "%nExamples:%n",
    footer = {"  ff doctor", "  HADOOP_CONF_DIR=/etc/hadoop/conf ff doctor --json"})
public final class DoctorCommand implements Action {
  @Mixin private ListFormat format = new ListFormat();

  @Override
  public void run(Console console) throws IOException, InterruptedException {
    List<Finding> findings = examine(console);
    format.print(console, findings, DoctorCommand::lines);
    if (findings.stream().anyMatch(finding -> finding.level() == Finding.Level.PROBLEM)) {
      throw new ExitException(ExitCode.SOFTWARE);
    }
  }

  private static List<Finding> examine(Console console) throws IOException, InterruptedException {
    Clusters clusters = new Clusters(System.getenv(), console::note);
    Doctor doctor = new Doctor(Release.version(), InstantSource.system());
    if (clusters.external().isPresent()) {
      return doctor.examine(console.jobConfiguration(), Doctor.Scope.STORAGE_AND_YARN);
    }
    LocalCluster.State state = clusters.local().state();
    if (!state.controller()) {
      return List.of(
          Finding.Topic.CONFIGURATION.problem(
              "HADOOP_CONF_DIR names no cluster, and the one-machine cluster is not running",
              "Point HADOOP_CONF_DIR at a core-site.xml that sets keep.controllers, or run 'ff up'."));
    }
    return doctor.examine(
        Console.adopt(new YarnConfiguration(clusters.local().configuration().load())),
        state.yarn() ? Doctor.Scope.STORAGE_AND_YARN : Doctor.Scope.STORAGE);
  }

  private static String lines(Finding finding) {
    String row = "%-8s %-14s %s";
    String first = row.formatted(finding.level(), finding.topic(), Printable.of(finding.text()));
    return finding.advice().isEmpty()
        ? first
        : first + "\n" + row.formatted("", "", Printable.of(finding.advice()));
  }
}
