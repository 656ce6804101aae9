package org.freefactory.benchmarks.testbed;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** The one-machine cluster as it ships, in a home of its own. */
public final class KeepCluster implements Store {
  /** The locator of a block of a million bytes or more. */
  private static final Pattern LARGE_BLOCK = Pattern.compile(" ([0-9a-f]{32})\\+\\d{7,}");

  private static final Duration CONTAINERS_END = Duration.ofSeconds(8);

  private final Path root;
  private final Path home;
  private @Nullable FileClient client;
  private boolean yarn;

  KeepCluster(Path root, Path home) {
    this.root = root;
    this.home = home;
  }

  /** Starts storage alone, as a user's first command does. */
  void start() throws IOException, InterruptedException {
    ff("ls", "/").run();
    Logs.quieten(Files.createDirectories(home.resolve("client")));
  }

  /** Starts YARN, if that has not been done. */
  public KeepCluster withYarn() throws IOException, InterruptedException {
    if (!yarn) {
      ff("up").run();
      yarn = true;
    }
    return this;
  }

  public Command ff(Object... arguments) {
    return Command.of(root.resolve("bin/ff")).with(arguments).withVariable("FF_HOME", home);
  }

  /** The directory that has all the servers' volumes. */
  public Path volumes() {
    return home.resolve("keep");
  }

  public Path configuration() {
    return home.resolve("conf");
  }

  @Override
  public FileClient client() throws IOException {
    if (client == null) {
      String classPath =
          String.join(
              File.pathSeparator,
              home.resolve("client").toString(),
              configuration().toString(),
              root.resolve("console/target/lib/*").toString());
      client = new FileClient(classPath, home.resolve("client/log"));
    }
    return client;
  }

  /**
   * The collector would keep the blocks for a week, and its settings are to stay as they ship. So
   * the large ones are taken off the volumes directly, once nothing in the tree refers to them.
   */
  @Override
  public void discard(String directory) throws IOException, InterruptedException {
    String manifest = ff("manifest", "show", directory).run().out();
    client().delete(directory);
    Command find = Command.of("find", home.resolve("keep"), "-ignore_readdir_race", "(", "-false");
    for (MatchResult block : LARGE_BLOCK.matcher(manifest).results().toList()) {
      find = find.with("-o", "-name", block.group(1) + "*");
    }
    find.with(")", "-delete").run();
  }

  /** A job's containers outlive its result by a little. */
  @Override
  public void settle() throws IOException, InterruptedException {
    long deadline = System.nanoTime() + CONTAINERS_END.toNanos();
    while (!containers().isEmpty() && System.nanoTime() - deadline < 0) {
      Thread.sleep(100);
    }
  }

  List<ProcessHandle> storageServers() throws IOException {
    return daemon("storage").stream().toList();
  }

  List<ProcessHandle> containers() throws IOException {
    return daemon("nodemanager").stream().flatMap(ProcessHandle::descendants).toList();
  }

  private Optional<ProcessHandle> daemon(String name) throws IOException {
    Path file = home.resolve("run").resolve(name + ".pid");
    return Files.exists(file)
        ? ProcessHandle.of(Long.parseLong(Files.readString(file).strip()))
        : Optional.empty();
  }

  @Override
  public void close() throws IOException {
    if (client != null) {
      client.close();
    }
    try {
      ff("down").run();
    } catch (InterruptedException e) {
      // The servers stop by themselves when their home is deleted.
      Thread.currentThread().interrupt();
    }
  }
}
