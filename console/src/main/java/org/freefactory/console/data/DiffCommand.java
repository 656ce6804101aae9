package org.freefactory.console.data;

import java.io.IOException;
import org.freefactory.blocks.ClusterHint;
import org.freefactory.blocks.ClusterNames;
import org.freefactory.console.Console;
import org.freefactory.keep.Keep;
import org.freefactory.manifest.Node;
import org.freefactory.manifest.Tree;
import org.freefactory.text.Printable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(
    name = "diff",
    description = {
      "List the files that were added, removed or changed from A to B.",
      "Bytes are read only where the two are cut differently. Times and modes do not count."
    },
    footerHeading = "%nExamples:%n",
    footer = {
      "  ff diff reads reads-copy",
      "  ff diff reads/.snapshot/@1 reads    since version 1"
    })
final class DiffCommand implements PlacesAction {
  @Parameters(index = "0", paramLabel = "A", description = "A path, keep:// URI or key.")
  String first;

  @Parameters(index = "1", paramLabel = "B", description = "Another of the same kind.")
  String second;

  @Mixin ListFormat format;

  @Override
  public void run(Places places, Console console) throws IOException {
    Place left = places.resolve(first);
    Place right = places.resolve(second);
    Node before = console.showingTime("Listing", left::read);
    Node after = console.showingTime("Listing", right::read);
    if ((before instanceof Tree) != (after instanceof Tree)) {
      throw new IOException(
          "Cannot compare a file with a directory: "
              + Printable.of(first)
              + " and "
              + Printable.of(second));
    }
    // A hint can lead to any cluster but the default one, which has no name.
    Keep keep = left.keep().cluster().equals(ClusterNames.DEFAULT) ? left.keep() : right.keep();
    Tree older = readableBy(keep, left, Tree.holding(before, right.path()));
    Tree newer = readableBy(keep, right, Tree.holding(after, right.path()));
    format.print(
        console,
        console.showingTime("Comparing", () -> Change.between(older, newer, keep)),
        Change::line);
  }

  private static Tree readableBy(Keep reader, Place place, Tree tree) {
    return place.keep().equals(reader) ? tree : ClusterHint.mark(tree, place.keep().cluster());
  }
}
