package org.freefactory.console.data;

import java.io.CharConversionException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import org.freefactory.console.Action;
import org.freefactory.console.Console;
import org.freefactory.keep.Keep;
import org.freefactory.manifest.Manifest;
import org.freefactory.manifest.ManifestException;
import org.freefactory.manifest.Tree;
import org.freefactory.manifest.TreePath;
import org.freefactory.text.CleanText;
import org.freefactory.text.Printable;
import org.freefactory.transfer.LocalFileException;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(
    name = "manifest",
    description = "Show a manifest, or work on one in a file.",
    subcommands = {
      ManifestCommand.Show.class,
      ManifestCommand.PrintKey.class,
      ManifestCommand.Normalize.class,
      ManifestCommand.ListFiles.class
    },
    footerHeading = "%nExamples:%n",
    footer = {"  ff manifest show reads > reads.txt", "  ff manifest key reads.txt"})
final class ManifestCommand {
  @Command(
      name = "show",
      description = "Print the manifest of a directory or file in Keep.",
      footerHeading = "%nExamples:%n",
      footer = "  ff manifest show reads")
  static final class Show implements KeepAction {
    @Parameters(paramLabel = "SOURCE", description = "A path, keep:// URI or key.")
    String source;

    @Override
    public void run(Keep keep, Console console) throws IOException {
      TreePath path = keep.resolve(source);
      Manifest.write(Tree.holding(keep.read(path), path), console.out());
    }
  }

  @Command(
      name = "key",
      description = "Print the key of a manifest's text as it stands, hints stripped.",
      footerHeading = "%nExamples:%n",
      footer = {"  ff manifest key reads.txt", "  ff manifest show reads | ff manifest key -"})
  static final class PrintKey implements Action {
    @Mixin ManifestFile file;

    @Override
    public void run(Console console) throws IOException {
      console.println(file.read(console).key());
    }
  }

  @Command(
      name = "normalize",
      description = "Print a manifest in normal form, with its hints.",
      footerHeading = "%nExamples:%n",
      footer = "  cat part1.txt part2.txt | ff manifest normalize -")
  static final class Normalize implements Action {
    @Mixin ManifestFile file;

    @Override
    public void run(Console console) throws IOException {
      Manifest.write(file.read(console).tree(), console.out());
    }
  }

  @Command(
      name = "ls",
      description = "List the size and path of each file in a manifest.",
      footerHeading = "%nExamples:%n",
      footer = "  ff manifest ls reads.txt --json")
  static final class ListFiles implements Action {
    @Mixin ManifestFile file;
    @Mixin ListFormat format;

    record Row(String path, long size) {
      String line() {
        return String.format(Locale.ROOT, "%13d  %s", size, Printable.of(path));
      }
    }

    @Override
    public void run(Console console) throws IOException {
      List<Row> rows =
          file.read(console).tree().files().stream()
              .map(found -> new Row(found.path().toString(), found.content().size()))
              .toList();
      format.print(console, rows, Row::line);
    }
  }

  /** The FILE argument. Reading it needs no cluster. */
  static final class ManifestFile {
    @Parameters(paramLabel = "FILE", description = "A local file, or - for standard input.")
    Path file;

    Manifest read(Console console) throws IOException {
      boolean piped = file.toString().equals("-");
      String name = piped ? "standard input" : file.toString();
      try (InputStream in = piped ? console.in() : Files.newInputStream(file)) {
        return Manifest.read(CleanText.open(in, name));
      } catch (ManifestException e) {
        throw new IOException(Printable.of(name) + ": " + e.getMessage(), e);
      } catch (CharConversionException e) {
        throw e;
      } catch (IOException e) {
        throw LocalFileException.reading(file, e);
      }
    }
  }
}
