package org.freefactory.local;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.nio.file.LinkOption.NOFOLLOW_LINKS;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileAttribute;
import java.nio.file.attribute.PosixFilePermission;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.Set;
import java.util.UUID;
import java.util.stream.Stream;

/** Where the one-machine cluster keeps what: the directory {@code FF_HOME}. */
record Home(Path root) {
  private static final Set<PosixFilePermission> OWNER_ONLY =
      PosixFilePermissions.fromString("rwx------");
  private static final FileAttribute<?> PRIVATE = PosixFilePermissions.asFileAttribute(OWNER_ONLY);

  /** Resolves links, so that every spelling of one directory gives the same home. */
  static Home at(Path directory) throws IOException {
    Path root = withoutLinks(directory.toAbsolutePath());
    if (root.toString().contains(File.pathSeparator)) {
      throw new IOException("FF_HOME goes on a class path, so it cannot have a colon: " + root);
    }
    if (Files.exists(root) && !Files.isDirectory(root)) {
      throw new IOException("FF_HOME is not a directory: " + root);
    }
    return new Home(root);
  }

  private static Path withoutLinks(Path path) throws IOException {
    Path parent = path.getParent();
    return parent == null || Files.exists(path)
        ? path.toRealPath()
        : withoutLinks(parent).resolve(path.getFileName()).normalize();
  }

  /**
   * Makes the directories.
   *
   * @throws IOException if no cluster has lived here, and a start would replace someone's files
   */
  void create() throws IOException {
    for (Path replaced : List.of(jars().lib(), temporary(), yarn())) {
      // In this order, since another command may be making the lock and then these.
      if (Files.exists(replaced) && !Files.exists(lock()) && !Files.exists(layout())) {
        throw new IOException(
            "FF_HOME needs a directory of its own, but " + replaced + " is not a cluster's");
      }
    }
    Files.createDirectories(root, PRIVATE);
    for (Path directory : List.of(conf(), run(), logs())) {
      Files.createDirectories(directory);
    }
  }

  /**
   * Takes all rights on the cluster's files from other accounts. The root is left as it is if it is
   * another account's, or holds other files too, which others may need.
   */
  void closeToOthers() throws IOException {
    List<Path> directories =
        Stream.of("cache", "conf", "keep", "lib", "logs", "run", "tmp", "yarn", "zookeeper")
            .map(root::resolve)
            .toList();
    for (Path directory : directories) {
      if (!Files.isDirectory(directory)) {
        Files.createDirectory(directory, PRIVATE);
      }
      Files.setPosixFilePermissions(directory, OWNER_ONLY);
    }
    try (Stream<Path> entries = Files.list(root)) {
      if (Files.getOwner(root).equals(Files.getOwner(run()))
          && entries.allMatch(entry -> directories.contains(entry) || entry.equals(layout()))) {
        Files.setPosixFilePermissions(root, OWNER_ONLY);
      }
    }
  }

  /** Returns a short word that marks this home's processes. */
  String mark() {
    return UUID.nameUUIDFromBytes(root.toString().getBytes(UTF_8)).toString();
  }

  Path layout() {
    return root.resolve("cluster.properties");
  }

  Path conf() {
    return root.resolve("conf");
  }

  Installation jars() {
    return new Installation(root.resolve("lib"));
  }

  Path temporary() {
    return root.resolve("tmp");
  }

  Path yarn() {
    return root.resolve("yarn");
  }

  Path lock() {
    return run().resolve("lock");
  }

  Path pidFile(String daemon) {
    return run().resolve(daemon + ".pid");
  }

  /** Returns the file that a daemon makes once it serves. */
  Path readyFile(String daemon) {
    return run().resolve(daemon + ".ready");
  }

  Path log(String daemon) {
    return logs().resolve(daemon + ".log");
  }

  /** Returns the file that takes a daemon's own output, which is why it stopped. */
  Path output(String daemon) {
    return logs().resolve(daemon + ".out");
  }

  private Path run() {
    return root.resolve("run");
  }

  private Path logs() {
    return root.resolve("logs");
  }

  /**
   * Returns this home as YARN is to spell it. YARN puts paths into shell scripts unquoted, so one
   * with a space, say, is reached through a link that {@link #link()} makes.
   */
  Home plain() {
    return root.toString().matches("[\\w./-]+") ? this : new Home(linkDirectory().resolve("home"));
  }

  void link() throws IOException {
    if (plain().equals(this)) {
      return;
    }
    Path directory = Files.createDirectories(linkDirectory(), PRIVATE);
    if (!Files.getOwner(directory, NOFOLLOW_LINKS).equals(Files.getOwner(lock()))) {
      throw new IOException("Cannot use " + directory + ": it belongs to another user");
    }
    if (!Files.isSymbolicLink(plain().root)) {
      Files.createSymbolicLink(plain().root, root);
    }
  }

  void unlink() throws IOException {
    if (!plain().equals(this) && Files.deleteIfExists(plain().root)) {
      Files.delete(linkDirectory());
    }
  }

  private Path linkDirectory() {
    return Path.of("/tmp", "free-factory-" + mark());
  }
}
