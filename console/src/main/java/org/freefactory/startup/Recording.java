package org.freefactory.startup;

import java.io.File;
import java.io.IOException;
import java.lang.ProcessBuilder.Redirect;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.freefactory.local.Installation;

/** The list of loaded classes that this JVM is writing, for a {@link ClassArchive}. */
public final class Recording {
  private final Path file;

  private Recording(Path file) {
    this.file = file;
  }

  /** Returns the one that {@code bin/ff} has asked for, if any. */
  public static Optional<Recording> current() {
    String file = System.getProperty("ff.recording");
    return file == null ? Optional.empty() : Optional.of(new Recording(Path.of(file)));
  }

  /** Makes it the subcommand's list, and has the archive brought up to date in the background. */
  public void keep() {
    String name = file.getFileName().toString();
    Path list = file.resolveSibling(name.substring(0, name.lastIndexOf('.')));
    try {
      Files.move(file, list, StandardCopyOption.ATOMIC_MOVE);
      List<String> command =
          new ArrayList<>(List.of("/bin/sh", "-c", "trap '' HUP INT; exec nice \"$@\"", "sh"));
      command.addAll(Installation.java());
      command.addAll(List.of("-Xmx64m", "-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1"));
      String classPath = new Installation(Installation.current().lib().toRealPath()).classPath();
      command.addAll(List.of("-cp", classPath, ClassArchive.class.getName()));
      command.addAll(List.of(list.toString(), classPath));
      new ProcessBuilder(command)
          .directory(list.resolveSibling(".").toFile())
          .redirectInput(new File("/dev/null"))
          .redirectOutput(Redirect.DISCARD)
          .redirectError(Redirect.DISCARD)
          .start();
    } catch (IOException onlySlowsLaterStarts) {
      discard();
    }
  }

  /** Leaves it to a later run to make the list. */
  public void discard() {
    // What stays behind goes with the next build's archive.
    file.toFile().delete();
  }
}
