package org.freefactory.functions;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toList;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.freefactory.manifest.Tree;
import org.freefactory.manifest.TreePath;
import org.freefactory.step.InputFile;
import org.freefactory.step.Knob;
import org.freefactory.step.PermanentFailureException;
import org.freefactory.step.Step;
import org.freefactory.step.StepFunction;
import org.freefactory.text.Printable;

/** The first step writes the new manifest. To repack, it has later steps copy some stacks each. */
public final class Pivot implements StepFunction {
  private static final Knob REPACK =
      Knobs.flag("repack", "Whether to rewrite the data, so that each stack reads in sequence.");

  private static final Knob MISSING =
      Knob.choice(
          "missing",
          List.of("fail", "list"),
          "What a missing frame does: fail the job, or go into missing.txt.");

  private static final int MISSING_SHOWN = 10;
  private static final long STEP_BYTES = 32 << 20;

  @Override
  public String name() {
    return "pivot";
  }

  @Override
  public String description() {
    return "Turns each DIRECTORY/FILE into FILE/DIRECTORY, and by default moves no byte.";
  }

  @Override
  public List<Knob> knobs() {
    return List.of(REPACK, MISSING);
  }

  @Override
  public void run(Step step) throws IOException {
    if (step.level() > 0) {
      copyStacks(step);
      return;
    }
    Pivoted pivoted = new Pivoted(step.manifest());
    reportMissing(step, pivoted);
    if (Knobs.isSet(REPACK, step)) {
      step.include(pivoted.others());
      queueStacks(step, pivoted.stacks());
    } else {
      step.include(pivoted.others().concat(pivoted.stacks()));
    }
  }

  private static void reportMissing(Step step, Pivoted pivoted) throws IOException {
    long count = pivoted.missingCount();
    if (count == 0) {
      return;
    }
    String counted = count == 1 ? "1 frame is missing" : count + " frames are missing";
    if (MISSING.from(step).equals("fail")) {
      throw new PermanentFailureException(
          "%s: %s%s. With -k missing=list the job goes on, and lists them in missing.txt"
              .formatted(
                  counted,
                  pivoted.missing().limit(MISSING_SHOWN).map(Printable::of).collect(joining(", ")),
                  count > MISSING_SHOWN ? " and more" : ""));
    }
    if (step.manifest().find(TreePath.of("missing.txt")).isPresent()) {
      throw new PermanentFailureException(counted + ", and the input has a missing.txt of its own");
    }
    step.log().println(counted);
    try (OutputStream out = step.create("missing.txt")) {
      for (Iterator<TreePath> paths = pivoted.missing().iterator(); paths.hasNext(); ) {
        out.write((Printable.of(paths.next()) + "\n").getBytes(UTF_8));
      }
    }
  }

  private static void queueStacks(Step step, Tree stacks) throws IOException {
    Map<String, InputFile> byPath = new HashMap<>();
    step.files().forEach(file -> byPath.put(file.path(), file));
    List<Tree.File> frames = stacks.files();
    List<InputFile> batch = new ArrayList<>();
    long bytes = 0;
    for (int i = 0; i < frames.size(); i++) {
      TreePath path = frames.get(i).path();
      batch.add(requireNonNull(byPath.get(Pivoted.swap(path).toString())));
      bytes += frames.get(i).content().size();
      boolean last = i + 1 == frames.size();
      if (last
          || (bytes >= STEP_BYTES && !frames.get(i + 1).path().parent().equals(path.parent()))) {
        step.queue(1, "the stacks up to " + path.parent(), List.copyOf(batch));
        batch.clear();
        bytes = 0;
      }
    }
  }

  /** Small files are packed in the order in which they are written. */
  private static void copyStacks(Step step) throws IOException {
    Map<TreePath, List<InputFile>> stacks =
        step.files().stream()
            .collect(groupingBy(frame -> target(frame).parent(), LinkedHashMap::new, toList()));
    for (List<InputFile> stack : stacks.values()) {
      for (InputFile frame : stack) {
        try (InputStream in = frame.open();
            OutputStream out = step.create(target(frame).toString())) {
          in.transferTo(out);
        }
      }
    }
  }

  private static TreePath target(InputFile frame) {
    return Pivoted.swap(TreePath.parse(frame.path()));
  }
}
