package org.freefactory.console.data;

import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.List;
import org.apache.commons.io.output.ProxyOutputStream;
import org.freefactory.console.Console;
import org.freefactory.console.Progress;
import org.freefactory.keep.Keep;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Node;
import org.freefactory.manifest.Segment;
import org.freefactory.manifest.Tree;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(
    name = "cat",
    description = "Write files to standard output.",
    footerHeading = "%nExamples:%n",
    footer = {
      "  ff cat reads/lane1.fq | head",
      "  ff cat reads | wc -l             every file below it, in manifest order"
    })
final class CatCommand implements PlacesAction {
  @Parameters(paramLabel = "SOURCE", arity = "1..*", description = "A path, keep:// URI or key.")
  List<String> sources;

  @Override
  public void run(Places places, Console console) throws IOException {
    List<Place> found = new ArrayList<>();
    List<Node> nodes = new ArrayList<>();
    for (String source : sources) {
      Place place = places.resolve(source);
      found.add(place);
      nodes.add(console.showingTime("Listing", place::read));
    }
    // Neighbours in one cluster are one stream, which reads ahead across the files of a pack.
    for (int from = 0, to = 1; from < found.size(); to++) {
      Keep keep = found.get(from).keep();
      if (to == found.size() || !found.get(to).keep().equals(keep)) {
        write(nodes.subList(from, to), keep, console);
        from = to;
      }
    }
  }

  /** Writes files, and for a directory all files below it. */
  static void write(List<Node> nodes, Keep keep, Console console) throws IOException {
    List<Segment> segments = new ArrayList<>();
    for (Node node : nodes) {
      if (node instanceof Tree tree) {
        tree.files().forEach(file -> segments.addAll(file.content().segments()));
      } else {
        segments.addAll(((FileContent) node).segments());
      }
    }
    FileContent all = FileContent.of(segments);
    try (InputStream in = keep.blocks().open(all);
        Progress progress = console.progressBesideOutput("Reading", Progress.Unit.BYTES)) {
      progress.total(all.size());
      in.transferTo(
          new ProxyOutputStream(console.out()) {
            @Override
            protected void afterWrite(int length) {
              progress.advance(length);
            }
          });
    }
  }
}
