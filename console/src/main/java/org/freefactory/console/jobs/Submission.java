package org.freefactory.console.jobs;

import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import org.freefactory.blocks.Storage;
import org.freefactory.code.FoundFunction;
import org.freefactory.console.Console;
import org.freefactory.console.Ff;
import org.freefactory.console.MisuseException;
import org.freefactory.job.JobRecord;
import org.freefactory.job.Requests;
import org.freefactory.job.wire.Control;
import org.freefactory.job.wire.Request;
import org.freefactory.keep.KeepPaths;
import org.freefactory.manifest.Key;
import org.freefactory.manifest.TreePath;
import org.freefactory.text.Printable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** What {@code ff run} and {@code ff exec} share: their options, and all that follows from them. */
final class Submission {
  @Option(
      names = {"-o", "--output"},
      paramLabel = "NAME",
      description = "Point this name at the output, unless someone moves it meanwhile.")
  @Nullable String outputName;

  @Option(names = "--print", description = "Print the output files' bytes in place of the key.")
  boolean print;

  @Option(names = "--detach", description = "Print the job's id and return without waiting.")
  boolean detach;

  @Option(names = "--no-reuse", description = "Run every step, whatever earlier jobs found.")
  boolean noReuse;

  @Option(
      names = "--scratch",
      description = "A trial: store inputs and output as one unsynced copy, until they are named.")
  boolean scratch;

  @Option(
      names = "--with",
      paramLabel = "NAME=SOURCE",
      description = "Give all steps a shared input, as the directory NAME.")
  List<String> with = new ArrayList<>();

  @Option(
      names = "--salt",
      paramLabel = "TEXT",
      description =
          "Reuse only results that had this same text, also of commands that use the network.")
  String salt = "";

  @Option(
      names = "--env",
      paramLabel = "NAME[=VALUE]",
      description = "Give commands this variable; without a value, the one that it has here.")
  List<String> variables = new ArrayList<>();

  @Option(
      names = "--join",
      description = "Where steps make the same file under MR_OUT, put theirs end to end.")
  boolean join;

  @Mixin ControlOptions control;

  @Mixin ClusterOption cluster;

  /** Checks all that it can without a cluster, submits the job, and reports on it. */
  void run(Console console, FoundFunction function, String input, Map<String, String> knobs)
      throws IOException, InterruptedException {
    if (print && detach) {
      throw new MisuseException("--print has to wait for the job, so it cannot go with --detach");
    }
    Request.Builder request =
        Request.newBuilder().setSalt(salt).setScratch(scratch).setToolClass(Ff.class.getName());
    try {
      request.setKnobs(function.declaration().settle(knobs));
    } catch (IllegalArgumentException e) {
      throw new MisuseException(String.valueOf(e.getMessage()));
    }
    if (noReuse || !function.declaration().reusable()) {
      request.setReuse(false);
      request.setWhyNotReused(noReuse ? "--no-reuse was given" : "its function always runs");
    }
    request.setJoin(join).setEnvironment(environment());
    if (!variables.isEmpty() && !Requests.runsCommands(function.code())) {
      throw new MisuseException("--env is for commands and programs. A Java function takes knobs");
    }
    Control wanted = control.toControl();
    Map<String, Source> shared = sharedSources();
    Source source = Source.of(input);
    try (Connection connection = cluster.openWithYarn(console)) {
      noteOutputName(connection, request);
      request.setPartOf(new HashMap<>()).setShared(new HashMap<>());
      request.setInput(store(source, connection, request));
      for (Map.Entry<String, Source> named : shared.entrySet()) {
        request.getShared().put(named.getKey(), store(named.getValue(), connection, request));
      }
      request.setCode(function.store(connection.keep()));
      JobRecord job = connection.client().submit(request.build(), wanted);
      if (detach) {
        console.println(job.id());
      } else {
        new Follower(connection, job).report(print ? Follower.Shown.BYTES : Follower.Shown.KEY);
      }
    }
  }

  private Map<String, String> environment() {
    List<String> assignments = new ArrayList<>();
    for (String variable : variables) {
      String name = variable.split("=", 2)[0];
      if (!name.matches("[A-Za-z_]\\w*")) {
        throw new MisuseException(
            "The NAME of --env is a letter or _, then letters, digits and _, not '%s'"
                .formatted(Printable.of(name)));
      }
      if (name.matches("(MR|KNOB)_.*|FF_(PROCESS_FAMILY|READS_BY_KEY)|PWD")) {
        throw new MisuseException("--env cannot set " + name + ", which each step is given");
      }
      String inherited = System.getenv(name);
      if (variable.equals(name) && inherited == null) {
        throw new MisuseException(
            "--env " + name + ": no such variable is exported here. Give NAME=VALUE");
      }
      assignments.add(variable.equals(name) ? name + "=" + inherited : variable);
    }
    return pairs("--env", assignments);
  }

  private Map<String, Source> sharedSources() throws IOException {
    // Names that differ only in case would share an environment variable.
    Map<String, Source> sources = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
    for (Map.Entry<String, String> named : pairs("--with", with).entrySet()) {
      if (!named.getKey().matches("[A-Za-z]\\w{0,63}")) {
        throw new MisuseException(
            "The NAME of --with is a letter, then letters, digits and _, not '%s'"
                .formatted(Printable.of(named.getKey())));
      }
      if (sources.put(named.getKey(), Source.of(named.getValue())) != null) {
        throw new MisuseException(
            "--with " + named.getKey().toLowerCase(Locale.ROOT) + " is given twice");
      }
    }
    return sources;
  }

  /** Reads {@code NAME=VALUE} arguments, and refuses a name that comes twice. */
  static Map<String, String> pairs(String option, List<String> arguments) {
    Map<String, String> pairs = new TreeMap<>();
    for (String argument : arguments) {
      String[] pair = argument.split("=", 2);
      if (pair.length < 2) {
        throw new MisuseException(
            option + " takes NAME=VALUE, not '" + Printable.of(argument) + "'");
      }
      if (pairs.put(pair[0], pair[1]) != null) {
        throw new MisuseException(option + " " + Printable.of(pair[0]) + " is given twice");
      }
    }
    return pairs;
  }

  private void noteOutputName(Connection connection, Request.Builder request) throws IOException {
    if (outputName == null) {
      return;
    }
    TreePath name = connection.resolve(outputName);
    if (name.isRoot() || KeepPaths.keyOf(name).isPresent()) {
      throw new MisuseException(
          "-o needs a path that can be a name, not " + Printable.of(outputName));
    }
    Key was = connection.keep().keyToReplace(name);
    request.setOutputName(KeepPaths.absolute(name));
    request.setOutputNameWas(was == null ? null : was.toString());
  }

  private String store(Source source, Connection connection, Request.Builder request)
      throws IOException, InterruptedException {
    Source.Stored stored = source.store(connection, scratch ? Storage.SCRATCH : Storage.DURABLE);
    String key = stored.key().toString();
    stored.whole().ifPresent(whole -> request.getPartOf().put(key, whole.toString()));
    return key;
  }
}
