package org.freefactory.console.data;

import java.io.CharConversionException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Locale;
import org.apache.hadoop.fs.RemoteIterator;
import org.apache.hadoop.util.functional.RemoteIterators;
import org.freefactory.blocks.ClusterNames;
import org.freefactory.console.Action;
import org.freefactory.console.Console;
import org.freefactory.console.MisuseException;
import org.freefactory.console.Progress;
import org.freefactory.keep.Keep;
import org.freefactory.manifest.Manifest;
import org.freefactory.manifest.ManifestException;
import org.freefactory.manifest.Tree;
import org.freefactory.rpc.UnauthenticatedException;
import org.freefactory.text.CleanText;
import org.freefactory.text.Printable;
import org.freefactory.transfer.LocalFileException;
import org.freefactory.transfer.Survey;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "manifest",
    description = "Show a manifest, or work on one in a file.",
    subcommands = {
      ManifestCommand.Show.class,
      ManifestCommand.PrintKey.class,
      ManifestCommand.Normalize.class,
      ManifestCommand.ListFiles.class,
      ManifestData.Cat.class,
      ManifestData.Get.class,
      ManifestData.ImportAs.class
    },
    footerHeading = "%nExamples:%n",
    footer = {"  ff manifest show reads > reads.txt", "  ff manifest key reads.txt"})
final class ManifestCommand {
  @Command(
      name = "show",
      description = "Print the manifest of a directory or file in Keep.",
      footerHeading = "%nExamples:%n",
      footer = {
        "  ff manifest show reads",
        "  ff manifest show keep://lab/projects/reads --hints > reads.txt",
        "  ff manifest show reads --as lab > reads.txt     for those who call this cluster 'lab'"
      })
  static final class Show implements PlacesAction {
    @Parameters(paramLabel = "SOURCE", description = "A path, keep:// URI or key.")
    String source;

    @Option(
        names = "--hints",
        description = "Say where each block is, so that other clusters can read the data.")
    boolean hints;

    @Option(
        names = "--as",
        paramLabel = "CLUSTER",
        description = "Give hints, with this name for SOURCE's cluster.")
    @Nullable String alias;

    @Option(
        names = "--signed",
        description = "Add the signatures that let you, and only you, read the blocks for a while.")
    boolean signed;

    @Override
    public void run(Places places, Console console) throws IOException {
      Place place = places.resolve(source);
      Tree tree = Tree.holding(console.showingTime("Listing", place::read), place.path());
      if (hints || alias != null) {
        String cluster = alias == null ? nameOf(place.keep(), places.names()) : alias;
        publish(place, tree);
        try (Progress progress = console.progress("Locating", Progress.Unit.BYTES)) {
          tree = new Survey(place.keep().blocks(), cluster, progress::update).of(tree);
        }
      }
      Manifest.write(signed ? place.keep().blocks().wallet().present(tree) : tree, console.out());
    }

    /** Its readers get their signatures by its key, which the cluster must therefore know. */
    private static void publish(Place place, Tree tree) throws IOException {
      try {
        if (!place.keep().status(place.path()).isDirectory()
            || !place.keep().key(place.path()).equals(Manifest.keyOf(tree))) {
          place.keep().store(tree);
        }
      } catch (UnauthenticatedException e) {
        // One who reads a published name without a credential can use its versions' keys anyway.
      }
    }

    private static String nameOf(Keep keep, ClusterNames names) {
      if (!keep.cluster().equals(ClusterNames.DEFAULT)) {
        return keep.cluster();
      }
      return names.all().stream()
          .filter(name -> names.same(name, ClusterNames.DEFAULT))
          .findFirst()
          .orElseThrow(
              () ->
                  new MisuseException(
                      "Hints need the name by which others know this cluster: give it with --as"));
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
      RemoteIterator<Row> rows =
          RemoteIterators.mappingRemoteIterator(
              RemoteIterators.remoteIteratorFromIterable(file.read(console).tree().files()),
              found -> new Row(found.path().toString(), found.content().size()));
      format.print(console, rows, Row::line);
    }
  }

  /** The FILE argument. Reading it needs no cluster. */
  static final class ManifestFile {
    @Parameters(
        index = "0",
        paramLabel = "FILE",
        description = "A local file, or - for standard input.")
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
