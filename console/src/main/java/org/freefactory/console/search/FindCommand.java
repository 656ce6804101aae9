package org.freefactory.console.search;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.SequenceWriter;
import com.fasterxml.jackson.databind.SerializationFeature;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.OutputStreamWriter;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.apache.hadoop.security.AccessControlException;
import org.freefactory.console.Console;
import org.freefactory.console.MisuseException;
import org.freefactory.console.Progress;
import org.freefactory.console.Words;
import org.freefactory.console.data.KeepAction;
import org.freefactory.console.data.Lifetimes;
import org.freefactory.console.data.ListFormat;
import org.freefactory.keep.AttributedTree;
import org.freefactory.keep.Entry;
import org.freefactory.keep.FileAttributes;
import org.freefactory.keep.Finding;
import org.freefactory.keep.Keep;
import org.freefactory.keep.KeepPaths;
import org.freefactory.keep.wire.Condition;
import org.freefactory.keep.wire.FindRequest;
import org.freefactory.manifest.Key;
import org.freefactory.manifest.Manifest;
import org.freefactory.manifest.Tree;
import org.freefactory.manifest.TreeBuilder;
import org.freefactory.manifest.TreePath;
import org.freefactory.text.Printable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code ff find}. */
@Command(
    name = "find",
    description = {
      "List the files that meet all conditions, among all that you may read.",
      "A condition is FIELD, one of = != < <= > >=, and a value. The fields are path, name, size,"
          + " modified, age, owner, group, and any attribute from 'ff tag'. = takes * and ?."
    },
    footerHeading = "%nExamples:%n",
    footer = {
      "  ff find sample=NA12878 'cycle>=10'       quote < and > from the shell",
      "  ff find reads 'name=*.fq' 'size>1g' 'age<7d'",
      "  ff run zhash $(ff find reads lane=2 --collect)"
    })
public final class FindCommand implements KeepAction {
  @Parameters(
      paramLabel = "[PATH] CONDITION",
      description = "Where to look, by default everywhere, and what for.")
  List<String> words = new ArrayList<>();

  @Option(
      names = "--hidden",
      description = "Also look in directories whose names begin with a dot.")
  boolean hidden;

  @Option(
      names = "--collect",
      description =
          "Print the key of a collection of the files, by their paths from PATH. No data moves.")
  boolean collect;

  @Option(names = "-o", paramLabel = "NAME", description = "Also give that collection a name.")
  @Nullable String output;

  @Mixin ListFormat format;

  record Row(
      String path,
      long size,
      String owner,
      String group,
      String modified,
      Map<String, String> attributes) {
    static Row of(Entry file) {
      return new Row(
          KeepPaths.absolute(file.path()),
          file.size(),
          file.owner(),
          file.group(),
          file.modified().toString(),
          file.tags());
    }
  }

  @Override
  public String subject() {
    List<String> paths = words.stream().filter(word -> !Conditions.isCondition(word)).toList();
    if (paths.size() > 1) {
      throw new MisuseException(
          "Give one path, not "
              + Printable.of(paths)
              + ". A condition has one of = != < <= > >=, and with < or > needs quotes.");
    }
    return paths.isEmpty() ? "/" : paths.get(0);
  }

  @Override
  public void run(Console console) throws IOException, InterruptedException {
    if (format.isJson() && (collect || output != null)) {
      throw new MisuseException("--collect prints a key, so leave out --json");
    }
    request(TreePath.ROOT);
    subject();
    KeepAction.super.run(console);
  }

  private FindRequest request(TreePath top) {
    List<Condition> conditions = new ArrayList<>();
    try {
      words.stream()
          .filter(Conditions::isCondition)
          .map(Conditions::parse)
          .forEach(conditions::addAll);
    } catch (IllegalArgumentException e) {
      throw new MisuseException(String.valueOf(e.getMessage()));
    }
    return new FindRequest(
        KeepPaths.absolute(top), conditions, hidden, collect || output != null, null);
  }

  @Override
  @SuppressWarnings("SystemConsoleNull")
  public void run(Keep keep, Console console) throws IOException {
    TreePath top = SampleSheet.asStored(keep, keep.resolve(subject()));
    if (KeepPaths.keyOf(top).isEmpty() && keep.find(top).isEmpty()) {
      throw new FileNotFoundException(
          "No such file or directory: "
              + Words.uri(top)
              + "\nA condition has one of = != < <= > >=, and with < or > needs quotes, as in 'cycle>=10'.");
    }
    FindRequest request = request(top);
    SearchProblems problems = new SearchProblems(request);
    // A bar would get between the lines of a list that goes to the same terminal.
    boolean showsProgress = collect || output != null || System.console() == null;
    try (Progress progress = console.progress("Searching", Progress.Unit.ITEMS)) {
      Finding files =
          keep.search(request)
              .reportingTo(
                  problems.andThen(
                      page -> {
                        if (showsProgress) {
                          progress.advance(page.getSearched());
                        }
                      }));
      Optional<String> mistake = files.hasNext() ? Optional.empty() : problems.ofEmptyResult();
      if (mistake.isPresent()) {
        throw new IOException(mistake.get());
      }
      if (!files.hasNext()) {
        console.note(problems.whyEmpty());
      }
      if (collect || output != null) {
        collect(files, top, keep, console);
      } else if (format.isJson()) {
        printJson(files, console);
      } else {
        printPaths(files, keep, console);
      }
    }
    problems.notes().forEach(console::note);
  }

  private static void printPaths(Finding files, Keep keep, Console console) throws IOException {
    while (files.hasNext()) {
      TreePath path = files.next().path();
      console.println(
          keep.cluster().isEmpty()
              ? Printable.of(KeepPaths.absolute(path))
              : Words.uri(keep, path));
    }
  }

  /** After a failure the array stays open, so that no reader takes it for the whole result. */
  private static void printJson(Finding files, Console console) throws IOException {
    SequenceWriter rows =
        new ObjectMapper()
            .writerWithDefaultPrettyPrinter()
            .without(SerializationFeature.FLUSH_AFTER_WRITE_VALUE)
            .without(JsonGenerator.Feature.AUTO_CLOSE_TARGET)
            .writeValuesAsArray(new OutputStreamWriter(console.out(), UTF_8));
    while (files.hasNext()) {
      rows.write(Row.of(files.next()));
    }
    rows.close();
    console.println("");
  }

  /** With an ACL, the group's bits are a mask, and say nothing of what the group may do. */
  private static int directoryMode(Keep keep, TreePath path) throws IOException {
    try {
      Entry directory = keep.status(path);
      return 0700 | (directory.mode() & (directory.acl().isEmpty() ? 055 : 005));
    } catch (AccessControlException e) {
      // A grant may lead through a directory that its holder cannot look at.
      return 0700;
    }
  }

  private void collect(Finding files, TreePath top, Keep keep, Console console) throws IOException {
    TreePath name = output == null ? null : keep.resolve(output);
    Key seen = name == null ? null : keep.keyToReplace(name);
    TreeBuilder builder = new TreeBuilder();
    Map<TreePath, FileAttributes> attributes = new HashMap<>();
    while (files.hasNext()) {
      Entry file = files.next();
      TreePath path = file.path().after(Math.min(top.depth(), file.path().depth() - 1));
      builder.append(path, file.content());
      attributes.put(path, new FileAttributes(file.mode(), file.modified()));
      TreePath source = file.path();
      while (name != null && !path.isRoot() && !attributes.containsKey(path.parent())) {
        path = path.parent();
        source = source.parent();
        attributes.put(path, new FileAttributes(directoryMode(keep, source), Instant.now()));
      }
    }
    if (attributes.isEmpty()) {
      throw new IOException("No file meets the conditions, so there is nothing to collect");
    }
    Tree tree = builder.build();
    if (name == null) {
      console.println(keep.store(tree));
      console.note(Words.contents(tree) + ". " + Lifetimes.ofUnnamedKey(keep));
    } else {
      int version = keep.names().put(name, new AttributedTree(tree, attributes), seen);
      console.println(Manifest.keyOf(tree));
      console.note(Words.contents(tree) + ". " + Words.version(keep, name, version));
    }
  }
}
