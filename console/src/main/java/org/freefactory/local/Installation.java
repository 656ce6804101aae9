package org.freefactory.local;

import static java.nio.file.StandardCopyOption.COPY_ATTRIBUTES;

import java.io.IOException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.apache.hadoop.fs.FileUtil;

/** A directory of all the jars that Free Factory runs on: a build's, or the distribution's. */
public record Installation(Path lib) {
  /** Returns the one that {@code bin/ff} started this JVM from. */
  public static Installation current() throws IOException {
    String lib = System.getProperty("ff.lib");
    if (lib == null) {
      throw new IOException("Cannot find Free Factory's jars: start this command through bin/ff");
    }
    return new Installation(Path.of(lib));
  }

  /** Returns the start of a command line for the Java of this JVM, with what Hadoop needs. */
  public static List<String> java() {
    return List.of(
        Path.of(System.getProperty("java.home"), "bin", "java").toString(),
        "--add-opens=java.base/java.lang=ALL-UNNAMED",
        // Lets the block client load the Vector API once it has much to hash.
        "--add-exports=java.base/jdk.internal.module=ALL-UNNAMED",

        // Java 24 and later warn of libraries that use either.
        "--enable-native-access=ALL-UNNAMED",
        "-Dsun.misc.unsafe.memory.access=allow",
        // The JVM's own warnings would go to standard output.
        "-Xlog:disable",
        "-Xlog:all=warning:stderr");
  }

  /**
   * Returns the options for a JVM that makes or answers many small requests. With the usual
   * inlining, the compiler takes a core for its first minute, which a small machine cannot spare.
   */
  public static List<String> forRequests() {
    List<String> options =
        new ArrayList<>(
            List.of("-XX:FreqInlineSize=60", "-XX:InlineSmallCode=700", "-XX:MaxInlineLevel=5"));
    if (Files.exists(Path.of("/sys/kernel/mm/transparent_hugepage"))) {
      options.add("-XX:+UseTransparentHugePages");
    }
    return options;
  }

  /** Returns the class path entry that stands for all the jars. */
  public String classPath() {
    return lib.resolve("*").toString();
  }

  /** Returns the one jar that gives a Hadoop or Spark install the keep:// file system. */
  public Path clientJar() {
    return lib.resolve("client/keep-fs.jar");
  }

  /**
   * Replaces {@code target} with a copy that outlives a rebuild. Hard links will do, since a build
   * deletes a jar before it writes the next.
   */
  void copyTo(Installation target) throws IOException {
    FileUtil.fullyDelete(target.lib.toFile());
    Files.createDirectories(target.lib);
    for (Path jar : jars()) {
      Path copy = target.lib.resolve(jar.getFileName());
      try {
        Files.createLink(copy, jar);
      } catch (FileSystemException otherDiskOrOwner) {
        Files.copy(jar, copy, COPY_ATTRIBUTES);
      }
    }
  }

  /** Tells whether both have the same jars. Builds are reproducible, so their times may differ. */
  boolean isSameBuild(Installation other) throws IOException {
    for (Path jar : jars()) {
      Path twin = other.lib.resolve(jar.getFileName());
      if (!Files.exists(twin) || Files.mismatch(jar, twin) >= 0) {
        return false;
      }
    }
    return true;
  }

  private List<Path> jars() throws IOException {
    try (Stream<Path> files = Files.list(lib)) {
      return files.filter(file -> file.toString().endsWith(".jar")).toList();
    }
  }
}
