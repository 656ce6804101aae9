package org.freefactory.console.cluster;

import static org.freefactory.console.ClusterSource.Need.JOBS;

import java.util.Map;
import picocli.CommandLine.Command;

/** {@code ff yarn}. */
@Command(
    name = "yarn",
    description = {
      "Run YARN's application, logs or another of its tools on the cluster.",
      "The others are app, applicationattempt, container, jar, node and queue."
    },
    footerHeading = "%nExamples:%n",
    footer = {
      "  ff yarn application -list",
      "  ff yarn logs -applicationId application_1767225600000_0001",
      "  ff yarn node -list -showDetails"
    })
final class YarnCommand extends ToolCommand {
  private static final String PACKAGE = "org.apache.hadoop.yarn.client.cli.";
  private static final String APPLICATIONS = PACKAGE + "ApplicationCLI";

  @Override
  Map<String, Tool> tools() {
    return Map.of(
        "app", Tool.of(JOBS, APPLICATIONS, "app"),
        "application", Tool.of(JOBS, APPLICATIONS, "application"),
        "applicationattempt", Tool.of(JOBS, APPLICATIONS, "applicationattempt"),
        "container", Tool.of(JOBS, APPLICATIONS, "container"),
        "jar", Tool.JAR,
        "logs", Tool.of(JOBS, PACKAGE + "LogsCLI"),
        "node", Tool.of(JOBS, PACKAGE + "NodeCLI"),
        "queue", Tool.of(JOBS, PACKAGE + "QueueCLI"));
  }
}
