package org.freefactory.worker;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.freefactory.command.Command;
import org.freefactory.command.StepLines;
import org.freefactory.manifest.Manifest;
import org.freefactory.manifest.ManifestException;
import org.freefactory.step.Bucket;
import org.freefactory.step.InputFile;
import org.freefactory.step.PermanentFailureException;

/** A function in any language: the step API as environment variables and files. */
final class Program {
  private static final Pattern QUEUED =
      Pattern.compile("(\\d{1,9})(?::(\\S*))?(?:[ \\t](.*))?", Pattern.DOTALL);

  private final Workplace workplace;
  private final FfScript ff;

  Program(Workplace workplace) throws IOException {
    this.workplace = workplace;
    ff = new FfScript(workplace);
  }

  void run(RunningStep step) throws IOException, InterruptedException {
    Path steps = Files.createFile(step.directory().resolve("steps"));
    Files.createFile(step.directory().resolve("fragment"));
    Files.createDirectory(step.directory().resolve("buckets-out"));
    ProgramBuckets.fetch(step, Files.createDirectory(step.directory().resolve("buckets-in")));
    ff.install(step.directory().resolve("tools"));
    Command command = step.command();
    Path code = command.share(step.borrow(workplace.code()), ".code");
    String filesKey = step.filesKey();
    command.set("MR_FILES", filesKey);
    command.set("MR_CODE", code);
    command.set("MR_STEPS", command.path("steps"));
    command.set("MR_FRAGMENT", command.path("fragment"));
    command.set("MR_BUCKETS_IN", command.path("buckets-in"));
    command.set("MR_BUCKETS_OUT", command.path("buckets-out"));
    command.prependToPath(command.path("tools"));
    step.knobs()
        .forEach((name, value) -> command.set("KNOB_" + name.toUpperCase(Locale.ROOT), value));

    List<InputFile> files = step.files();
    command.run(
        List.of(code.resolve(workplace.request().getCode().getEntry()).toString()),
        files.size() == 1 ? files.get(0).open() : InputStream.nullInputStream());

    try (InputStream in = command.open(command.path("fragment"))) {
      step.include(Manifest.read(in).tree());
    } catch (ManifestException e) {
      throw new PermanentFailureException("$MR_FRAGMENT: " + e.getMessage(), e);
    }
    if (command.printed()) {
      command.keepStandardOutput(Command.STANDARD_OUTPUT);
    }
    command.keepOutputDirectory("");
    ProgramBuckets.keep(step, command);
    if (Files.size(steps) > 0) {
      queue(step, command.open(command.path("steps")), filesKey);
    }
  }

  private static void queue(RunningStep step, InputStream steps, String filesKey)
      throws IOException {
    NavigableMap<String, InputFile> byPath = new TreeMap<>();
    step.files().forEach(file -> byPath.put(file.path(), file));
    try (StepLines lines = new StepLines(steps, "$MR_STEPS")) {
      for (String line = lines.next(); line != null; line = lines.next()) {
        Matcher queued = QUEUED.matcher(line);
        if (!queued.matches()) {
          throw lines.refuse("is not 'LEVEL INPUT' or 'LEVEL:BUCKETS INPUT'");
        }
        String input = queued.group(3) == null ? "" : queued.group(3);
        if (input.contains(filesKey)) {
          step.bindToLayout();
        }
        List<InputFile> named = named(input, byPath);
        List<Bucket> buckets =
            queued.group(2) == null ? List.of() : ProgramBuckets.parse(queued.group(2), lines);
        boolean allFiles = buckets.isEmpty() ? named.isEmpty() : input.equals(".");
        step.queue(
            Integer.parseInt(queued.group(1)), input, allFiles ? step.files() : named, buckets);
      }
    }
  }

  /** The file at a path, or all below the directory there. */
  private static List<InputFile> named(String path, NavigableMap<String, InputFile> byPath) {
    InputFile file = byPath.get(path);
    String directory = path.endsWith("/") ? path.substring(0, path.length() - 1) : path;
    // '0' is the character after the slash.
    return file != null
        ? List.of(file)
        : List.copyOf(byPath.subMap(directory + "/", directory + "0").values());
  }
}
