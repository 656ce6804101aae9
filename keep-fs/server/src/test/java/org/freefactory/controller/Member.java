package org.freefactory.controller;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import org.apache.hadoop.conf.Configuration;
import org.apache.zookeeper.server.quorum.QuorumPeerMain;
import org.freefactory.blockserver.BlockServer;

/** One server of a {@link ProcessCluster}: a JVM that gets real signals, and keeps its port. */
public final class Member {
  private final String name;
  private final int port;
  private final Path log;
  private final List<String> command;
  private Process process;
  private boolean paused;

  Member(String name, int port, Path log, List<String> command) {
    this.name = name;
    this.port = port;
    this.log = log;
    this.command = command;
  }

  /** Runs the server that the first argument names, until the parent's end of the pipe closes. */
  public static void main(String[] arguments) throws IOException {
    String[] rest = Arrays.copyOfRange(arguments, 1, arguments.length);
    Configuration configuration = new Configuration();
    Arrays.stream(rest)
        .map(setting -> setting.split("=", 2))
        .filter(pair -> pair.length == 2)
        .forEach(pair -> configuration.set(pair[0], pair[1]));
    switch (arguments[0]) {
      case "zookeeper" -> new Thread(() -> QuorumPeerMain.main(rest)).start();
      case "controller" -> Controller.start(configuration);
      default -> BlockServer.start(configuration);
    }
    System.in.readAllBytes();
    Runtime.getRuntime().halt(0);
  }

  /** Such as zookeeper-1, controller-2 or keep-3. */
  public String name() {
    return name;
  }

  /** Where it serves its clients. */
  public String address() {
    return "127.0.0.1:" + port;
  }

  int port() {
    return port;
  }

  /** All its output, over all its runs. */
  public Path log() {
    return log;
  }

  /** Whether it has a process that is not paused. */
  public synchronized boolean isRunning() {
    return process != null && process.isAlive() && !paused;
  }

  /** Starts a process unless there is one, and does not wait for it. */
  public synchronized void start() throws IOException {
    if (process == null || !process.isAlive()) {
      paused = false;
      process =
          new ProcessBuilder(command)
              .redirectErrorStream(true)
              .redirectOutput(ProcessBuilder.Redirect.appendTo(log.toFile()))
              .start();
    }
  }

  /** SIGKILL. */
  public synchronized void kill() {
    if (process != null) {
      process.destroyForcibly().onExit().join();
    }
  }

  /** SIGSTOP. */
  public synchronized void pause() throws IOException {
    signal("STOP");
    paused = true;
  }

  /** SIGCONT. */
  public synchronized void resume() throws IOException {
    signal("CONT");
    paused = false;
  }

  private void signal(String signal) throws IOException {
    String kill = "kill -s " + signal + " " + process.pid();
    if (!process.isAlive()
        || new ProcessBuilder("sh", "-c", kill).start().onExit().join().exitValue() != 0) {
      throw new IOException(name + " is not there to get SIG" + signal + "; see " + log);
    }
  }

  @Override
  public String toString() {
    return name;
  }
}
