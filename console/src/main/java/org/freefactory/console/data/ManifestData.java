package org.freefactory.console.data;

import java.io.FileNotFoundException;
import java.io.IOException;
import java.lang.ref.Reference;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import org.freefactory.blocks.ClusterHint;
import org.freefactory.blocks.ClusterNames;
import org.freefactory.blocks.Layouts;
import org.freefactory.blocks.PermitSource;
import org.freefactory.blocks.Wallet;
import org.freefactory.console.Action;
import org.freefactory.console.Console;
import org.freefactory.console.Words;
import org.freefactory.keep.AttributedTree;
import org.freefactory.keep.Keep;
import org.freefactory.keep.KeepPaths;
import org.freefactory.manifest.Key;
import org.freefactory.manifest.Locator;
import org.freefactory.manifest.Manifest;
import org.freefactory.manifest.Node;
import org.freefactory.manifest.Tree;
import org.freefactory.manifest.TreePath;
import org.freefactory.text.Printable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

/** The subcommands that reach the data behind a manifest file, by its hints. */
final class ManifestData {
  private ManifestData() {}

  /** Reads the file first, so that a bad one starts no cluster. */
  private abstract static class OnFile implements Action {
    @Mixin ManifestCommand.ManifestFile file;

    abstract void run(Tree tree, Places places, Console console) throws IOException;

    @Override
    public void run(Console console) throws IOException, InterruptedException {
      Tree tree = file.read(console).tree();
      // It is a valid manifest, but more likely what a failed 'ff manifest show > FILE' has left.
      if (tree.entries().isEmpty()) {
        throw new IOException("The manifest is empty: " + Printable.of(file.file));
      }
      try (Places places = new Places(console.configuration())) {
        List<Tree> signed = askForSignatures(tree, places);
        try {
          run(tree, places, console);
        } finally {
          Reference.reachabilityFence(signed);
        }
      }
    }

    /**
     * A manifest gives no right to its blocks. Each cluster is asked for the same files by their
     * key.
     */
    private static List<Tree> askForSignatures(Tree tree, Places places) throws IOException {
      TreePath key = KeepPaths.of(Manifest.keyOf(tree));
      Set<String> clusters = new TreeSet<>();
      for (Locator block : Layouts.blocks(tree)) {
        List<String> hinted =
            ClusterHint.in(block).stream()
                .map(ClusterHint::cluster)
                .filter(places.names()::has)
                .toList();
        clusters.addAll(hinted.isEmpty() ? List.of(ClusterNames.DEFAULT) : hinted);
      }
      List<Tree> signed = new ArrayList<>();
      for (String cluster : clusters) {
        Keep holder = places.clusterOf("keep://" + cluster + "/");
        Wallet wallet = places.clusterOf("").blocks().walletFor(cluster);
        PermitSource source =
            new PermitSource(
                same ->
                    Layouts.blocks(holder.blocks().wallet().present((Tree) holder.read(key)))
                        .forEach(wallet::keep));
        signed.add(
            wallet.absorb(Layouts.map(tree, segment -> segment.block().withoutHints()), source));
      }
      return signed;
    }
  }

  @Command(
      name = "cat",
      description = "Write a manifest's files to standard output, from the clusters in its hints.",
      footerHeading = "%nExamples:%n",
      footer = "  ff manifest cat reads.txt lane1.fq")
  static final class Cat extends OnFile {
    @Parameters(
        index = "1",
        arity = "0..1",
        paramLabel = "PATH",
        description = "A file or directory in it. By default, all of it.")
    String path = "";

    @Override
    void run(Tree tree, Places places, Console console) throws IOException {
      Node node =
          tree.find(KeepPaths.parse(path))
              .orElseThrow(
                  () -> new FileNotFoundException("Not in the manifest: " + Printable.of(path)));
      CatCommand.write(List.of(node), places.clusterOf(""), console);
    }
  }

  @Command(
      name = "get",
      description = "Fetch a manifest's files to the local disk, from the clusters in its hints.",
      footerHeading = "%nExamples:%n",
      footer = "  ff manifest get reads.txt ./reads")
  static final class Get extends OnFile {
    @Parameters(
        index = "1",
        paramLabel = "LOCAL",
        converter = LocalArgument.Converter.class,
        description = "The directory to fill.")
    LocalArgument local;

    @Mixin Fetching fetching;

    @Override
    void run(Tree tree, Places places, Console console) throws IOException {
      fetching.fetch(AttributedTree.of(tree), local.path(), places.clusterOf(""), console);
    }
  }

  @Command(
      name = "import",
      description =
          "Fetch a manifest's blocks from the clusters in its hints, keep it under a name, and"
              + " print its key.",
      footerHeading = "%nExamples:%n",
      footer = "  ff manifest import reads.txt reads")
  static final class ImportAs extends OnFile {
    @Parameters(
        index = "1",
        paramLabel = "NAME",
        description = "The directory in Keep that will hold it, in place of what it held.")
    String name;

    @Override
    void run(Tree tree, Places places, Console console) throws IOException {
      Place target = places.resolve(name);
      Keep keep = target.keep();
      Optional<Key> seen =
          target.attempt(() -> Optional.ofNullable(keep.keyToReplace(target.path())));
      AttributedTree stored = AttributedTree.of(Imports.fetch(tree, keep, keep, console));
      int version =
          console.showingTime(
              "Committing",
              () ->
                  target.attempt(() -> keep.names().put(target.path(), stored, seen.orElse(null))));
      console.println(Manifest.keyOf(stored.tree()));
      console.note(Words.version(keep, target.path(), version));
    }
  }
}
