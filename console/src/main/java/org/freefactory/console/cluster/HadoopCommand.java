package org.freefactory.console.cluster;

import static org.freefactory.console.ClusterSource.Need.JOBS;
import static org.freefactory.console.ClusterSource.Need.STORAGE;

import java.util.Map;
import picocli.CommandLine.Command;

/** {@code ff hadoop}. */
@Command(
    name = "hadoop",
    description = {
      "Run Hadoop's fs, jar or distcp on the cluster; no install is needed.",
      "They take HADOOP_CLASSPATH and HADOOP_CLIENT_OPTS from the environment."
    },
    footerHeading = "%nExamples:%n",
    footer = {
      "  ff hadoop fs -du -h /user",
      "  ff hadoop fs -help",
      "  ff hadoop jar hadoop-mapreduce-examples.jar wordcount books counts",
      "  ff hadoop distcp -update hdfs://head:8020/reads keep:///reads"
    })
final class HadoopCommand extends ToolCommand {
  /**
   * DistCp compares checksums after each copy, and HDFS's default kind depends on its block size.
   * The user's own {@code -D} comes later, and so wins.
   */
  private static final String COMPARABLE_CHECKSUMS = "-Ddfs.checksum.combine.mode=COMPOSITE_CRC";

  @Override
  Map<String, Tool> tools() {
    return Map.of(
        "fs", Tool.tellingMisuse(STORAGE, "org.apache.hadoop.fs.FsShell"),
        "jar", Tool.JAR,
        "distcp", Tool.of(JOBS, "org.apache.hadoop.tools.DistCp", COMPARABLE_CHECKSUMS));
  }
}
