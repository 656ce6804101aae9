package org.freefactory.console.checkpoints;

import java.io.IOException;
import java.io.InputStream;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.freefactory.checkpoint.CheckpointSet;
import org.freefactory.checkpoint.Checkpoints;
import org.freefactory.console.Console;
import org.freefactory.console.Values;
import org.freefactory.console.Words;
import org.freefactory.console.data.Fetching;
import org.freefactory.console.data.KeepAction;
import org.freefactory.console.data.LocalArgument;
import org.freefactory.keep.AttributedTree;
import org.freefactory.keep.Entry;
import org.freefactory.keep.FileAttributes;
import org.freefactory.keep.Keep;
import org.freefactory.keep.Version;
import org.freefactory.manifest.Tree;
import org.freefactory.manifest.TreePath;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "restore",
    description = {
      "Fetch the latest checkpoint, or any other, as the file or directory that was saved.",
      "A directory of names is a set: each is restored at the newest version that all have."
    },
    footerHeading = "%nExamples:%n",
    footer = {
      "  ff checkpoint restore run state.bin --force",
      "  ff checkpoint restore run - --version 4 | load-state",
      "  ff checkpoint restore app ./states      gives ./states/rank0, ./states/rank1, …"
    })
final class RestoreCommand implements KeepAction {
  @Parameters(index = "0", paramLabel = "NAME", description = "A name, or the directory of a set.")
  String name;

  @Parameters(
      index = "1",
      paramLabel = "LOCAL",
      converter = LocalArgument.Converter.class,
      description = "Where it goes; - writes a file to standard output.")
  LocalArgument local;

  @Option(
      names = "--version",
      paramLabel = "N",
      converter = Values.Count.class,
      description = "One that 'ff checkpoint list' shows.")
  @Nullable Integer wanted;

  @Mixin Fetching fetching;

  @Override
  public String subject() {
    return name;
  }

  @Override
  public void run(Keep keep, Console console) throws IOException {
    TreePath path = keep.resolve(name);
    List<Version> versions = Checkpoints.versions(keep, path);
    if (versions.isEmpty()) {
      restoreSet(CheckpointCommand.set(keep, path), keep, console);
      return;
    }
    Version version =
        versions.stream()
            .filter(each -> wanted == null || each.number() == wanted)
            .reduce((older, newer) -> newer)
            .orElseThrow(() -> noSuchVersion(path));
    TreePath files = Version.path(path, version.number());
    String file = Checkpoints.record(version).getFile();
    if (file.isEmpty()) {
      fetchDirectory(keep.readWithAttributes(files), keep, console);
    } else if (isStandardOutput()) {
      try (InputStream in =
          keep.blocks().openVerified(content(keep, files.child(file)).content())) {
        in.transferTo(console.out());
      }
    } else {
      fetching.fetch(content(keep, files.child(file)), local, keep, console);
    }
    console.note("Restored version " + version.number() + " of " + Words.uri(keep, path) + ".");
  }

  private static Entry content(Keep keep, TreePath file) throws IOException {
    return keep.status(file, Entry.Detail.CONTENT);
  }

  private void restoreSet(CheckpointSet set, Keep keep, Console console) throws IOException {
    int round = wanted == null ? set.newestFinished() : wanted;
    if (!set.isFinished(round)) {
      throw noSuchVersion(set.directory());
    }
    Tree all = Tree.EMPTY;
    Map<TreePath, FileAttributes> attributes = new HashMap<>();
    for (Map.Entry<TreePath, Version> member : set.round(round).entrySet()) {
      TreePath place = TreePath.of(member.getKey().name());
      String file = Checkpoints.record(member.getValue()).getFile();
      TreePath top = TreePath.parse(file);
      AttributedTree saved =
          keep.readWithAttributes(Version.path(member.getKey(), member.getValue().number()));
      all =
          all.add(place, saved.tree().find(top).orElseThrow(() -> noSuchVersion(member.getKey())));
      saved
          .attributes()
          .forEach(
              (below, own) -> {
                if (below.startsWith(top)) {
                  attributes.put(place.resolve(below.after(top.depth())), own);
                }
              });
    }
    fetchDirectory(new AttributedTree(all, attributes), keep, console);
    String uri = Words.uri(keep, set.directory());
    console.note(
        "Restored version %s of the %s in %s."
            .formatted(round, Words.count(set.size(), "name"), uri));
    if (wanted == null && round < set.begun().last()) {
      console.note(
          "Some have saved since. Before the application starts again from here: ff checkpoint rewind "
              + uri);
    }
  }

  private void fetchDirectory(AttributedTree files, Keep keep, Console console) throws IOException {
    if (isStandardOutput()) {
      throw new IOException("This checkpoint is a directory, and cannot go to standard output");
    }
    fetching.fetch(files, local.path(), keep, console);
  }

  private boolean isStandardOutput() {
    return local.path().toString().equals("-");
  }

  private IOException noSuchVersion(TreePath path) {
    return new IOException(
        "%s has no version %s to restore: it was dropped, or never finished. See 'ff checkpoint list'"
            .formatted(Words.uri(path), wanted));
  }
}
