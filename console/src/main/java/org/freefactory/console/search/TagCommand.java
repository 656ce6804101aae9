package org.freefactory.console.search;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import org.freefactory.console.Console;
import org.freefactory.console.MisuseException;
import org.freefactory.console.Words;
import org.freefactory.console.data.KeepAction;
import org.freefactory.console.data.ListFormat;
import org.freefactory.console.sheets.RowMatcher;
import org.freefactory.keep.Keep;
import org.freefactory.keep.KeepPaths;
import org.freefactory.keep.Tags;
import org.freefactory.manifest.TreePath;
import org.freefactory.text.Printable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code ff tag}. */
@Command(
    name = "tag",
    description = {
      "Set, remove or show the attributes that 'ff find' searches.",
      "A directory's attributes count for all files below it."
    },
    footerHeading = "%nExamples:%n",
    footer = {
      "  ff tag reads/lane1.fq sample=NA12878 cycle=10",
      "  ff tag reads --sheet samples.csv      a row for each file below 'reads'",
      "  ff tag run7 --sheet SampleSheet.csv --match '{Sample_ID}_*'",
      "  ff tag reads/lane1.fq                 show them"
    })
public final class TagCommand implements KeepAction {
  @Parameters(
      paramLabel = "PATH... NAME=VALUE",
      description =
          "Files or directories, and what to set. With --sheet, the directory that its paths start from.")
  List<String> words = new ArrayList<>();

  @Option(names = "--remove", paramLabel = "NAME", description = "Remove this attribute.")
  List<String> removed = new ArrayList<>();

  @Option(
      names = "--sheet",
      paramLabel = "FILE",
      description =
          "A local CSV or TSV file, or -. One column names files, and the others are attributes.")
  @Nullable String sheet;

  @Option(
      names = "--column",
      paramLabel = "NAME",
      description =
          "A column that names files. By default: path, file, filename, fastq_1 and fastq_2.")
  List<String> columns = new ArrayList<>();

  @Option(
      names = "--match",
      paramLabel = "PATTERN",
      description = "Find each row's files by this glob, in which {COLUMN} stands for its cell.")
  @Nullable String match;

  @Mixin ListFormat format;

  record Row(String path, String name, String value) {}

  private List<String> paths() {
    return words.stream().filter(word -> !Conditions.isCondition(word)).toList();
  }

  private List<String> settings() {
    return words.stream().filter(Conditions::isCondition).toList();
  }

  @Override
  public @Nullable String subject() {
    return paths().isEmpty() ? null : paths().get(0);
  }

  @Override
  public void run(Console console) throws IOException, InterruptedException {
    if (sheet == null
        ? paths().isEmpty() || !columns.isEmpty()
        : words.size() > 1 || !settings().isEmpty() || !removed.isEmpty()) {
      throw new MisuseException(
          "Give paths and NAME=VALUE pairs, or one directory and --sheet FILE");
    }
    if (match != null && (sheet == null || !columns.isEmpty())) {
      throw new MisuseException("--match goes with --sheet, and in the place of --column");
    }
    matcher();
    for (String setting : settings()) {
      if (setting.substring(0, Math.max(setting.indexOf('='), 0)).isBlank()
          || !setting.matches("(?s)[^=<>!]+=.*")) {
        throw new MisuseException("'" + Printable.of(setting) + "' is not NAME=VALUE");
      }
    }
    KeepAction.super.run(console);
  }

  @Override
  public void run(Keep keep, Console console) throws IOException {
    if (sheet == null && settings().isEmpty() && removed.isEmpty()) {
      show(keep, console);
      return;
    }
    try (Tagging tagging = new Tagging(keep, sheet)) {
      if (sheet != null) {
        addSheet(sheet, tagging, keep, console);
      } else {
        addWords(tagging, keep);
      }
      long paths = tagging.apply(console);
      tagging.warnings().forEach(console::note);
      console.note("Tagged " + Words.count(paths, "path") + ".");
    }
  }

  /** Refuses to remove what none of the paths has, which is most likely misspelt. */
  private void checkRemoved(Keep keep) throws IOException {
    List<String> missing = new ArrayList<>(removed);
    Set<String> present = new TreeSet<>();
    for (String text : paths()) {
      if (missing.isEmpty()) {
        return;
      }
      Set<String> own =
          Tags.of(keep.metadata(SampleSheet.asStored(keep, keep.resolve(text)))).keySet();
      own.forEach(has -> missing.removeIf(name -> Tags.isSameName(has, Tags.plain(name))));
      present.addAll(own);
    }
    if (!missing.isEmpty()) {
      throw new IOException(
          "There is no attribute '%s' to remove from %s, only %s. Nothing was changed."
              .formatted(
                  Printable.of(missing.get(0)),
                  paths().size() == 1 ? Printable.of(paths().get(0)) : "these paths",
                  present.isEmpty()
                      ? "what a directory above may hand down"
                      : Printable.of(present.stream().limit(Tags.MAX_COUNT).toList())));
    }
  }

  private void addWords(Tagging tagging, Keep keep) throws IOException {
    checkRemoved(keep);
    for (String text : paths()) {
      TreePath path = SampleSheet.asStored(keep, keep.resolve(text));
      for (String name : removed) {
        tagging.add(path, Collections.singletonMap(Tags.plain(name), null), 0);
      }
      for (String setting : settings()) {
        String[] pair = setting.split("=", 2);
        tagging.add(
            path, Collections.singletonMap(Tags.plain(pair[0].strip()), pair[1].strip()), 0);
      }
    }
  }

  private @Nullable RowMatcher matcher() {
    try {
      return match == null ? null : new RowMatcher(match);
    } catch (IllegalArgumentException e) {
      throw new MisuseException(String.valueOf(e.getMessage()));
    }
  }

  private void addSheet(String file, Tagging tagging, Keep keep, Console console)
      throws IOException {
    TreePath top =
        paths().isEmpty() ? keep.home() : SampleSheet.asStored(keep, keep.resolve(paths().get(0)));
    if (Files.isDirectory(Path.of(file))) {
      throw new IOException(
          "--sheet takes a CSV or TSV file, and " + Printable.of(file) + " is a directory");
    }
    SampleSheet rows = new SampleSheet(keep, top, file, tagging, console);
    RowMatcher matcher = matcher();
    try (InputStream in = file.equals("-") ? console.in() : Files.newInputStream(Path.of(file))) {
      if (matcher == null) {
        rows.addByColumns(in, columns);
      } else {
        rows.addByPattern(in, matcher);
      }
    }
  }

  private void show(Keep keep, Console console) throws IOException {
    List<Row> rows = new ArrayList<>();
    for (String text : paths()) {
      TreePath path = SampleSheet.asStored(keep, keep.resolve(text));
      Tags.of(keep.metadata(path))
          .forEach((name, value) -> rows.add(new Row(KeepPaths.absolute(path), name, value)));
    }
    boolean several = paths().size() > 1;
    format.print(
        console,
        rows,
        row ->
            (several ? Printable.of(row.path()) + "\t" : "")
                + Printable.of(row.name() + "=" + row.value()));
  }
}
