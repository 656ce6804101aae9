package org.freefactory.startup;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;
import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.IOException;
import java.net.JarURLConnection;
import java.net.URL;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.jar.JarEntry;
import java.util.stream.Stream;
import org.freefactory.local.Installation;

/**
 * The class-data archive that {@code bin/ff} starts Java with. It holds the classes that the user's
 * subcommands have loaded, parsed and verified. A process of its own makes it, so no command waits
 * for that or fails with it.
 *
 * <p>Each pair of an installation and a Java has a directory. In it, BUILD stands for the sizes and
 * times of their files:
 *
 * <ul>
 *   <li>{@code BUILD.jsa}, the archive, which is only ever replaced whole
 *   <li>{@code BUILD.SUBCOMMAND.list}, a {@link Recording}; with a pid after it, one in the making
 *   <li>{@code classes}, what the last archive was made of, for the next build to begin with
 * </ul>
 */
public final class ClassArchive {
  /** Making an archive takes seconds, and loading this many classes a few hundredths of one. */
  private static final int WORTH_ADDING = 100;

  private static final Duration KEPT_UNCHANGED = Duration.ofDays(30);
  private static final String CLASSES = "classes";
  private static final String LOCK = "lock";

  private final Path directory;
  private final String build;
  private final String classPath;

  ClassArchive(Path directory, String build, String classPath) {
    this.directory = directory;
    this.build = build;
    this.classPath = classPath;
  }

  /** Takes a new list of classes, and the class path. */
  public static void main(String[] arguments) throws IOException, InterruptedException {
    Path list = Path.of(arguments[0]);
    String build = list.getFileName().toString().split("\\.", 2)[0];
    new ClassArchive(list.resolveSibling("").toAbsolutePath(), build, arguments[1]).update();
  }

  /** Makes the archive, unless there is one that lacks little. Waits for any other maker. */
  void update() throws IOException, InterruptedException {
    try (FileChannel lock = FileChannel.open(directory.resolve(LOCK), CREATE, WRITE)) {
      lock.lock();
      Path known = directory.resolve(CLASSES);
      Set<String> classes = new LinkedHashSet<>(Files.exists(known) ? read(known) : List.of());
      classes.addAll(commands());
      int archived = classes.size();
      for (Path file : list(directory)) {
        String name = file.getFileName().toString();
        if ((!name.startsWith(build + ".") && !name.equals(CLASSES) && !name.equals(LOCK))
            || isLeftByAKilledCommand(name)) {
          Files.deleteIfExists(file);
        } else if (name.endsWith(".list")) {
          classes.addAll(read(file));
        }
      }
      Path archive = directory.resolve(build + ".jsa");
      if (!Files.exists(archive) || classes.size() - archived >= WORTH_ADDING) {
        // If these classes are why it fails, the next attempt does without them.
        Files.deleteIfExists(known);
        Path wanted = Files.write(directory.resolve("classes.new"), classes, ISO_8859_1);
        dump(wanted, archive);
        Files.move(wanted, known, ATOMIC_MOVE);
      }
    }
    deleteAbandoned();
  }

  private static boolean isLeftByAKilledCommand(String name) {
    return name.matches(".*\\.list\\.\\d{1,9}")
        && ProcessHandle.of(Long.parseLong(name.substring(name.lastIndexOf('.') + 1))).isEmpty();
  }

  /**
   * Lists the classes of this module. They are few, and the first that a command misses holds it up
   * until the jars before this one have been opened.
   */
  private static List<String> commands() throws IOException {
    List<String> names = new ArrayList<>();
    URL own = ClassArchive.class.getResource("ClassArchive.class");
    if (own != null && own.openConnection() instanceof JarURLConnection jar) {
      jar.getJarFile().stream()
          .map(JarEntry::getName)
          .filter(name -> name.endsWith(".class"))
          .forEach(name -> names.add(name.substring(0, name.lastIndexOf('.'))));
    }
    return names;
  }

  /** Returns the lines that still hold in another list, and for another build. */
  static List<String> read(Path list) throws IOException {
    String text = Files.readString(list, ISO_8859_1);
    // Its JVM may be in the middle of a line.
    return text.substring(0, text.lastIndexOf('\n') + 1)
        .lines()
        .filter(line -> line.startsWith("@lambda-") || line.matches("[^#@ ]\\S*( id: \\d+)?"))
        .map(line -> line.startsWith("@") ? line : line.split(" ", 2)[0])
        .toList();
  }

  private void dump(Path classes, Path archive) throws IOException, InterruptedException {
    Path draft = directory.resolve("archive.new");
    List<String> command = new ArrayList<>(Installation.java());
    command.addAll(List.of("-Xshare:dump", "-Xmx256m", "-XX:+UseSerialGC", "-cp", classPath));
    command.add("-XX:SharedClassListFile=" + classes);
    command.add("-XX:SharedArchiveFile=" + draft);
    try {
      int code =
          new ProcessBuilder(command)
              .redirectErrorStream(true)
              .redirectOutput(directory.resolve(build + ".log").toFile())
              .start()
              .waitFor();
      if (code != 0) {
        throw new IOException("Java could not make " + archive + ": exit code " + code);
      }
      // Java maps an archive unchecked, so a power cut must not leave half of one.
      try (FileChannel written = FileChannel.open(draft)) {
        written.force(true);
      }
      Files.move(draft, archive, ATOMIC_MOVE);
    } finally {
      Files.deleteIfExists(draft);
    }
  }

  /** An installation that is still in use merely makes its archive again. */
  private void deleteAbandoned() throws IOException {
    Instant limit = Instant.now().minus(KEPT_UNCHANGED);
    for (Path other : list(directory.resolveSibling(""))) {
      if (Files.exists(other.resolve(LOCK))
          && Files.getLastModifiedTime(other).toInstant().isBefore(limit)) {
        for (Path file : list(other)) {
          Files.delete(file);
        }
        Files.delete(other);
      }
    }
  }

  private static List<Path> list(Path directory) throws IOException {
    try (Stream<Path> files = Files.list(directory)) {
      return files.sorted().toList();
    }
  }
}
