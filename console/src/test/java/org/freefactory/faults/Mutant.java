package org.freefactory.faults;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import javax.tools.ToolProvider;

/**
 * A class of the product with one check taken out.
 *
 * @param source its file, from the project's root
 * @param check the condition under which it refuses, which becomes {@code false}
 */
record Mutant(String source, String check) {
  static final Mutant WITHOUT_CHECKSUM_CHECK =
      new Mutant(
          "keep-fs/client/src/main/java/org/freefactory/blocks/BlockReader.java",
          "spool.crc32c() != expected");
  static final Mutant WITHOUT_VERSION_CHECK =
      new Mutant(
          "keep-fs/server/src/main/java/org/freefactory/names/PutPlanner.java",
          "!Objects.equals(current, expected)");

  /** Compiles it, and returns a class path on which it hides the real class. */
  String classPath(Path directory) throws IOException {
    Path original = Path.of(System.getProperty("project.root"), source);
    String text = Files.readString(original);
    assertThat(text).containsOnlyOnce(check);
    Path copy = Files.createDirectories(directory).resolve(original.getFileName());
    Files.writeString(copy, text.replace(check, "false"));
    String real = System.getProperty("java.class.path");
    ByteArrayOutputStream errors = new ByteArrayOutputStream();
    String[] arguments = {"-proc:none", "-cp", real, "-d", directory.toString(), copy.toString()};
    int code = ToolProvider.getSystemJavaCompiler().run(null, errors, errors, arguments);
    assertThat(code).as(errors.toString(UTF_8)).isZero();
    return directory + File.pathSeparator + real;
  }
}
