package org.freefactory.benchmarks.testbed;

import java.io.ByteArrayInputStream;
import java.io.File;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.apache.hadoop.conf.Configuration;
import org.freefactory.local.Installation;
import org.jspecify.annotations.Nullable;

/** HDFS at its best, with our durability: a NameNode and three DataNodes in one JVM. */
public final class HdfsCluster implements Store {
  private static final String ANY_PORT = "127.0.0.1:0";

  private static final Map<String, Object> SETTINGS =
      Map.ofEntries(
          Map.entry("dfs.replication", 2),
          Map.entry("dfs.datanode.synconclose", true),
          // Without these, most closes of a small file sleep for 400 ms.
          Map.entry("dfs.namenode.file.close.num-committed-allowed", 1),
          Map.entry("dfs.client.block.write.locateFollowingBlock.initial.delay.ms", 2),
          Map.entry("dfs.client.block.write.locateFollowingBlock.retries", 14),
          Map.entry("dfs.namenode.handler.count", 32),
          // With so few DataNodes, none may be passed over for being the busiest.
          Map.entry("dfs.namenode.redundancy.considerLoad", false),
          // These let a round's blocks go within two seconds of their files.
          Map.entry("dfs.heartbeat.interval", "1s"),
          Map.entry("dfs.namenode.redundancy.interval.seconds", "1s"),
          Map.entry("dfs.namenode.invalidate.work.pct.per.iteration", 1),
          Map.entry("dfs.block.invalidate.limit", 100_000),
          Map.entry("dfs.namenode.http-address", ANY_PORT),
          Map.entry("dfs.datanode.hostname", "127.0.0.1"),
          Map.entry("dfs.datanode.address", ANY_PORT),
          Map.entry("dfs.datanode.http.address", ANY_PORT),
          Map.entry("dfs.datanode.ipc.address", ANY_PORT));

  private final Peer hadoop;
  private final Path home;
  private final Conversation servers;
  private @Nullable FileClient client;

  HdfsCluster(Peer hadoop, Path home) throws IOException {
    this.hadoop = hadoop;
    this.home = home;
    Files.createDirectories(configuration());
    Logs.quieten(configuration());
    // Maven's jars lack the daemons' web pages, whose directories they insist on.
    for (String pages : List.of("hdfs", "datanode", "static")) {
      Files.createDirectories(configuration().resolve("webapps").resolve(pages));
    }
    write("hdfs-site.xml", new Configuration(false), SETTINGS);
    servers =
        new Conversation(
            Command.java()
                .with(Installation.forRequests().toArray())
                .with("-Xmx4g", "-Djava.io.tmpdir=" + home)
                .with("-cp", classPath(), "OneJvmHdfs", home),
            home.resolve("servers.log"));
  }

  void start() throws IOException, InterruptedException {
    write(
        "core-site.xml",
        new Configuration(false),
        Map.of(
            "fs.defaultFS", servers.ask("settle"),
            "io.file.buffer.size", 128 << 10,
            "hadoop.tmp.dir", home.resolve("tmp")));
    // Unlike 'ff put', 'hadoop fs -put' makes no parents.
    fs("-mkdir", "/rounds").run();
  }

  /** Returns {@code hadoop fs}. */
  public Command fs(Object... arguments) {
    return tool("org.apache.hadoop.fs.FsShell").with(arguments);
  }

  /** Returns {@code hadoop jar}, for the YARN of the other cluster and with its settings. */
  public Command jar(KeepCluster yarn, Path jar) throws IOException, InterruptedException {
    Path theirs = yarn.withYarn().configuration();
    for (String name : List.of("yarn-site.xml", "mapred-site.xml")) {
      Configuration site = new Configuration(false);
      site.addResource(new ByteArrayInputStream(Files.readAllBytes(theirs.resolve(name))));
      String entries = classPath().replace(File.pathSeparator, ",");
      write(
          name,
          site,
          Map.of(
              "yarn.application.classpath", entries,
              "mapreduce.application.classpath", entries,
              "mapreduce.client.submit.file.replication", 2));
    }
    return tool("org.apache.hadoop.util.RunJar").with(jar);
  }

  private Command tool(String main) {
    return Command.java().with("-cp", classPath(), main);
  }

  @Override
  public FileClient client() throws IOException {
    if (client == null) {
      client = new FileClient(classPath(), home.resolve("client.log"));
    }
    return client;
  }

  @Override
  public void discard(String directory) throws IOException {
    client().delete(directory);
    settle();
  }

  @Override
  public void settle() throws IOException {
    servers.ask("settle");
  }

  private Path configuration() {
    return home.resolve("conf");
  }

  private String classPath() {
    return configuration() + File.pathSeparator + hadoop.classPath();
  }

  private void write(String name, Configuration site, Map<String, Object> settings)
      throws IOException {
    settings.forEach((key, value) -> site.set(key, value.toString()));
    try (OutputStream out = Files.newOutputStream(configuration().resolve(name))) {
      site.writeXml(out);
    }
  }

  @Override
  public void close() {
    if (client != null) {
      client.close();
    }
    servers.close();
  }
}
