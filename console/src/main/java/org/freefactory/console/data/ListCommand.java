package org.freefactory.console.data;

import java.io.IOException;
import java.time.Instant;
import java.util.List;
import java.util.Locale;
import org.apache.hadoop.fs.RemoteIterator;
import org.apache.hadoop.fs.permission.FsPermission;
import org.apache.hadoop.util.functional.RemoteIterators;
import org.freefactory.console.Console;
import org.freefactory.console.Progress;
import org.freefactory.console.Words;
import org.freefactory.keep.Entry;
import org.freefactory.keep.Keep;
import org.freefactory.manifest.TreePath;
import org.freefactory.text.Printable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "ls",
    description = "List a directory. A directory's size is that of all files below it.",
    footerHeading = "%nExamples:%n",
    footer = {"  ff ls                     your home directory", "  ff ls -R reads --json"})
final class ListCommand implements KeepAction {
  @Parameters(
      arity = "0..1",
      paramLabel = "SOURCE",
      description = "A path, keep:// URI or key. By default, your home directory.")
  @Nullable String source;

  @Option(
      names = {"-R", "--recursive"},
      description = "Also list what is in subdirectories.")
  boolean recursive;

  @Mixin ListFormat format;

  record Row(
      String path,
      String type,
      long size,
      String permissions,
      String owner,
      String group,
      String modified) {
    static Row of(Entry entry, TreePath listed) {
      TreePath below = entry.path().after(listed.depth());
      return new Row(
          below.isRoot() ? listed.name() : below.toString(),
          entry.isDirectory() ? "directory" : "file",
          entry.size(),
          new FsPermission((short) entry.mode()).toString(),
          entry.owner(),
          entry.group(),
          entry.modified().toString());
    }

    String line() {
      boolean file = type.equals("file");
      return String.format(
          Locale.ROOT,
          "%s  %-8s %13d  %s  %s",
          (file ? "-" : "d") + permissions,
          Printable.of(owner),
          size,
          Words.time(Instant.parse(modified)),
          Printable.of(path) + (file ? "" : "/"));
    }
  }

  @Override
  public @Nullable String subject() {
    return source;
  }

  @Override
  public void run(Keep keep, Console console) throws IOException {
    TreePath path = source == null ? keep.home() : keep.resolve(source);
    RemoteIterator<Entry> entries;
    if (source == null && keep.find(path).isEmpty()) {
      console.note("Nothing is in " + Words.uri(path) + " yet. To begin: ff put FOLDER NAME");
      entries = RemoteIterators.remoteIteratorFromIterable(List.of());
    } else {
      entries = recursive ? Entries.below(keep, path) : keep.list(path);
    }
    try (Progress progress = console.progressBesideOutput("Listing", Progress.Unit.ITEMS)) {
      RemoteIterator<Row> rows =
          RemoteIterators.mappingRemoteIterator(
              entries,
              entry -> {
                progress.advance(1);
                return Row.of(entry, path);
              });
      format.print(console, rows, Row::line);
    }
  }
}
