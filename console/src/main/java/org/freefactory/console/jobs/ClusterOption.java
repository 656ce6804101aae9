package org.freefactory.console.jobs;

import java.io.FileNotFoundException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.yarn.conf.YarnConfiguration;
import org.freefactory.blocks.ClusterNames;
import org.freefactory.console.Console;
import org.freefactory.console.MisuseException;
import org.freefactory.job.JobSettings;
import org.freefactory.local.ConfigurationDirectory;
import org.freefactory.text.Printable;
import picocli.CommandLine.Option;

/** The choice of the cluster that has the job: its Keep, and its YARN. */
final class ClusterOption {
  @Option(
      names = "--cluster",
      paramLabel = "NAME",
      description = "The job's cluster, if it is another: one of the setting ff.job.clusters.")
  String name = ClusterNames.DEFAULT;

  /** For commands that may get by on the records alone. */
  Connection open(Console console) throws IOException, InterruptedException {
    return name.isEmpty()
        ? Connection.open(console, name, console.configuration(), console::jobConfiguration)
        : openWithYarn(console);
  }

  /** For commands that submit: a cluster that is down then starts storage and YARN side by side. */
  Connection openWithYarn(Console console) throws IOException, InterruptedException {
    Configuration configuration =
        name.isEmpty() ? console.jobConfiguration() : load(console.configuration());
    return Connection.open(console, name, configuration, () -> configuration);
  }

  private Configuration load(Configuration own) throws IOException {
    for (String entry : JobSettings.CLUSTERS.from(own)) {
      String[] pair = entry.split("=", 2);
      if (pair.length < 2) {
        throw new IOException(
            "The setting %s takes NAME=DIRECTORY, not '%s'"
                .formatted(JobSettings.CLUSTERS, Printable.of(entry)));
      }
      if (pair[0].strip().equals(name)) {
        return load(Path.of(pair[1].strip()).toAbsolutePath());
      }
    }
    throw new MisuseException(
        "Unknown cluster '%s': add NAME=DIRECTORY, with its Hadoop configuration, to the setting %s"
            .formatted(Printable.of(name), JobSettings.CLUSTERS));
  }

  /** Without its own file, Hadoop would take that of whatever cluster is on the class path. */
  private Configuration load(Path directory) throws IOException {
    for (String file : List.of("core-site.xml", "yarn-site.xml")) {
      if (!Files.isRegularFile(directory.resolve(file))) {
        throw new FileNotFoundException(
            "The configuration of the cluster %s, in %s, has no %s"
                .formatted(Printable.of(name), Printable.of(directory.toString()), file));
      }
    }
    return Console.adopt(new YarnConfiguration(new ConfigurationDirectory(directory).load()));
  }
}
