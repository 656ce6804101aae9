package org.freefactory.console.data;

import java.nio.file.Files;
import java.nio.file.Path;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.TypeConversionException;

/**
 * A local path as the user typed it.
 *
 * @param endsInSlash says that a directory is meant, which a {@link Path} forgets
 */
public record LocalArgument(Path path, boolean endsInSlash) {
  boolean isDirectory() {
    return endsInSlash || Files.isDirectory(path);
  }

  /** Refuses the empty text: Java reads it as the working directory, but it is a slip. */
  public static final class Converter implements ITypeConverter<LocalArgument> {
    @Override
    public LocalArgument convert(String text) {
      if (text.isEmpty()) {
        throw new TypeConversionException("it is empty; for the working directory, write a dot");
      }
      return new LocalArgument(Path.of(text), text.endsWith("/"));
    }
  }
}
