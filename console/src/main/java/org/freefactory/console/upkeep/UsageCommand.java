package org.freefactory.console.upkeep;

import java.io.IOException;
import java.util.Locale;
import org.freefactory.console.Console;
import org.freefactory.console.Words;
import org.freefactory.console.data.KeepAction;
import org.freefactory.health.wire.UsageReport;
import org.freefactory.keep.Keep;
import org.freefactory.manifest.TreePath;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "du",
    description = "Show how many bytes files have, and how many they take on the servers.",
    footerHeading = "%nExamples:%n",
    footer = {"  ff du                     the whole cluster", "  ff du reads --json"})
final class UsageCommand implements KeepAction {
  @Parameters(
      arity = "0..1",
      paramLabel = "PATH",
      description = "A path, keep:// URI or key. By default, the whole cluster.")
  @Nullable String path;

  @Option(names = "--json", description = "Print a JSON object.")
  boolean json;

  record Figures(long files, long logical, long unique, long stored, long history) {}

  @Override
  public @Nullable String subject() {
    return path;
  }

  @Override
  public void run(Keep keep, Console console) throws IOException {
    TreePath top = path == null ? TreePath.ROOT : keep.resolve(path);
    UsageReport usage = Session.ask(keep, console, "Counting", health -> health.usage(top));
    if (json) {
      console.printJson(
          new Figures(
              usage.getFiles(),
              usage.getLogical(),
              usage.getUnique(),
              usage.getStored(),
              usage.getHistory()));
    } else {
      console.println(line("logical", usage.getLogical(), Words.count(usage.getFiles(), "file")));
      console.println(line("unique", usage.getUnique(), "their blocks, each once"));
      console.println(line("stored", usage.getStored(), "all copies of those blocks"));
      console.println(line("history", usage.getHistory(), "older versions and manifests, stored"));
    }
    Session.noteAbsent(console, usage.getAbsent());
  }

  private static String line(String name, long bytes, String meaning) {
    return String.format(
        Locale.ROOT, "%-7s  %15d  %11s  %s", name, bytes, Words.bytes(bytes), meaning);
  }
}
