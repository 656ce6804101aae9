package org.freefactory.console;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/** The project's own files, for tests that hold a page or a listing to the code. */
public final class TestSources {
  public static final Path ROOT = Path.of(System.getProperty("project.root"));

  private static final String MAIN = "/src/main/java/";

  private TestSources() {}

  /** Lists the Java files of the product. */
  public static List<Path> main() throws IOException {
    try (Stream<Path> files = Files.walk(ROOT)) {
      return files.filter(file -> isProduct("/" + ROOT.relativize(file))).toList();
    }
  }

  private static boolean isProduct(String path) {
    return path.contains(MAIN + "org/freefactory/")
        && path.endsWith(".java")
        && !path.matches("/benchmarks/.*|.*/(target|src/test)/.*");
  }

  public static String className(Path source) {
    String path = source.toString();
    return path.substring(path.lastIndexOf(MAIN) + MAIN.length(), path.lastIndexOf('.'))
        .replace('/', '.');
  }
}
