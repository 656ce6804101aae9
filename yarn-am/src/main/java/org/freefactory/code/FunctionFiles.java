package org.freefactory.code;

import static java.util.stream.Collectors.joining;

import java.io.IOException;
import java.net.URLClassLoader;
import java.nio.file.FileVisitOption;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.freefactory.job.wire.Code;
import org.freefactory.job.wire.CodeKind;
import org.freefactory.launch.Jars;
import org.freefactory.step.StepFunction;
import org.freefactory.text.Printable;

/** Recognises functions: a jar, a program, or a directory with a program called {@code run}. */
final class FunctionFiles {
  private FunctionFiles() {}

  static FoundFunction builtIn(StepFunction function) throws IOException {
    return java(function, CodeKind.BUILT_IN, Jars.read(JavaFunctions.home(function)));
  }

  /** Reads a local file or directory. Names that start with {@code .git} are left out. */
  static List<FoundFunction> read(Path local) throws IOException {
    String name = String.valueOf(local.getFileName());
    if (!Files.isDirectory(local)) {
      FoundFunction.checkSize(Files.size(local), local);
      return ofFile(name, Files.readAllBytes(local));
    }
    checkHasProgram(name, Files.isRegularFile(local.resolve(FoundFunction.PROGRAM)));
    SortedMap<String, byte[]> files = new TreeMap<>();
    long bytes = 0;
    try (Stream<Path> paths = Files.walk(local, FileVisitOption.FOLLOW_LINKS)) {
      for (Path file : paths.filter(Files::isRegularFile).toList()) {
        String path = local.relativize(file).toString();
        if (!isGitsOwn(path)) {
          bytes += Files.size(file);
          FoundFunction.checkSize(bytes, local);
          files.put(path, Files.readAllBytes(file));
        }
      }
    }
    return List.of(ofDirectory(name, files));
  }

  static boolean isGitsOwn(String path) {
    return ("/" + path).contains("/.git");
  }

  static List<FoundFunction> ofFile(String name, byte[] bytes) throws IOException {
    return name.endsWith(".jar")
        ? ofJar(name, bytes)
        : List.of(ofDirectory(name, new TreeMap<>(Map.of(FoundFunction.PROGRAM, bytes))));
  }

  static FoundFunction ofDirectory(String name, SortedMap<String, byte[]> files)
      throws IOException {
    checkHasProgram(name, files.containsKey(FoundFunction.PROGRAM));
    byte[] program = files.getOrDefault(FoundFunction.PROGRAM, new byte[0]);
    Code code = code(name, CodeKind.PROGRAM, FoundFunction.PROGRAM);
    code.setJoins(ProgramHeader.joins(program));
    return new FoundFunction(ProgramHeader.read(name, program), code, files);
  }

  private static void checkHasProgram(String name, boolean has) throws IOException {
    if (!has) {
      throw new IOException(
          "The directory " + Printable.of(name) + " is no function: it has no program called run");
    }
  }

  private static List<FoundFunction> ofJar(String name, byte[] bytes) throws IOException {
    Path copy = Files.write(Files.createTempFile("function", ".jar"), bytes);
    List<FoundFunction> functions = new ArrayList<>();
    try (URLClassLoader loader = JavaFunctions.loaderOf(copy)) {
      for (StepFunction function : JavaFunctions.addedBy(loader)) {
        functions.add(java(function, CodeKind.JAR, bytes));
      }
    } finally {
      Files.delete(copy);
    }
    if (functions.isEmpty()) {
      throw new IOException(
          Printable.of(name)
              + " names no function in META-INF/services/"
              + StepFunction.class.getName());
    }
    return functions;
  }

  /** Picks the function of this name; or, for the empty name, the only one. */
  static FoundFunction pick(List<FoundFunction> functions, String name, String where) {
    List<FoundFunction> fitting =
        functions.stream()
            .filter(function -> name.isEmpty() || function.declaration().name().equals(name))
            .toList();
    if (fitting.size() != 1) {
      throw new IllegalArgumentException(
          "Say %s#NAME, where NAME is one of %s"
              .formatted(
                  Printable.of(where),
                  functions.stream().map(f -> f.declaration().name()).collect(joining(", "))));
    }
    return fitting.get(0);
  }

  private static FoundFunction java(StepFunction function, CodeKind kind, byte[] jar) {
    return new FoundFunction(
        Declaration.of(function),
        code(function.name(), kind, function.getClass().getName()),
        new TreeMap<>(Map.of(FoundFunction.JAR, jar)));
  }

  private static Code code(String name, CodeKind kind, String entry) {
    return new Code(name, kind, "", entry, "", "", "", "", false);
  }
}
