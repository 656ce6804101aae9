package org.freefactory.console.data;

import java.io.IOException;
import java.util.List;
import java.util.function.Function;
import org.apache.hadoop.fs.RemoteIterator;
import org.apache.hadoop.util.functional.RemoteIterators;
import org.freefactory.console.Console;
import picocli.CommandLine.Option;

/** The {@code --json} option of a command that prints a list. */
public final class ListFormat {
  @Option(names = "--json", description = "Print a JSON array, with exact names.")
  boolean json;

  public boolean isJson() {
    return json;
  }

  /** Prints records as JSON, or a line for each. */
  public <T extends Record> void print(Console console, List<T> rows, Function<T, String> line)
      throws IOException {
    print(console, RemoteIterators.remoteIteratorFromIterable(rows), line);
  }

  /** Prints records as they come, and holds none of them. */
  public <T extends Record> void print(
      Console console, RemoteIterator<T> rows, Function<T, String> line) throws IOException {
    if (json) {
      console.printJsonArray(rows);
    } else {
      while (rows.hasNext()) {
        console.println(line.apply(rows.next()));
      }
    }
  }
}
