package org.freefactory.job;

import java.io.IOException;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import org.freefactory.job.wire.Request;
import org.freefactory.job.wire.State;
import org.freefactory.job.wire.Status;
import org.freefactory.keep.AttributedTree;
import org.freefactory.keep.Entry;
import org.freefactory.keep.FileAttributes;
import org.freefactory.keep.Keep;
import org.freefactory.keep.KeepPaths;
import org.freefactory.keep.NameConflictException;
import org.freefactory.manifest.Key;
import org.freefactory.manifest.Tree;
import org.freefactory.manifest.TreePath;
import org.freefactory.text.Printable;

/** The last act of a job that has succeeded. It is safe to repeat after a crash at any point. */
public final class Publication {
  private static final int DEFAULT_MODE = 0644;
  private static final int READ = 0444;
  private static final int EXECUTE = 0111;

  private Publication() {}

  /** Keeps the output, frees the rest, names it if asked, and only then writes the final status. */
  public static void publish(Keep keep, JobRecord job, Request request, Key output, Status status)
      throws IOException {
    job.holdOutput(output, Requests.outputStorage(request));
    if (status.getReusedJob() == null) {
      Unfinished unfinished = new Unfinished(keep, job, request);
      unfinished.dropFiles();
      unfinished.releaseBuckets();
    }
    status.setState(State.SUCCEEDED);
    status.setOutput(output.toString());
    status.setProblem(setName(keep, request, output, status.getExecutables()).orElse(""));
    job.write(status);
  }

  /** Returns what went wrong, if anything. The output is worth keeping either way. */
  private static Optional<String> setName(
      Keep keep, Request request, Key output, List<String> executables) {
    String name = request.getOutputName();
    if (name == null) {
      return Optional.empty();
    }
    String was = request.getOutputNameWas();
    try {
      Key expected = was == null ? null : Key.parse(was);
      TreePath path = TreePath.parse(name);
      if (expected == null && executables.isEmpty()) {
        keep.names().set(path, KeepPaths.of(output), null);
      } else {
        // Not by its key: if the name has had that key, the modes of that version would come back.
        Tree files = (Tree) keep.read(KeepPaths.of(output));
        Map<TreePath, Integer> before = expected == null ? Map.of() : fileModes(keep, path);
        keep.names()
            .put(
                path,
                new AttributedTree(files, changedModes(files, executables, before)),
                expected);
      }
      return Optional.empty();
    } catch (NameConflictException e) {
      if (e.current().equals(Optional.of(output))) {
        return Optional.empty();
      }
      String condition = e.current().map(key -> " --if " + key).orElse("");
      return Optional.of(
          "%s was changed while the job ran, and is left as it is. The output is kept. To name it"
                  .formatted(Printable.of(name))
              + " all the same: ff name set NAME "
              + output
              + condition);
    } catch (IOException e) {
      return Optional.of(
          "The output is kept, but " + Printable.of(name) + " was not set: " + e.getMessage());
    }
  }

  private static Map<TreePath, Integer> fileModes(Keep keep, TreePath name) throws IOException {
    Map<TreePath, Integer> modes = new HashMap<>();
    if (keep.find(name).filter(Entry::isDirectory).isPresent()) {
      AttributedTree held = keep.readWithAttributes(name);
      for (Tree.File file : held.tree().files()) {
        FileAttributes attributes = held.attributes().get(file.path());
        modes.put(file.path(), attributes == null ? DEFAULT_MODE : attributes.mode());
      }
    }
    return modes;
  }

  /** Gives a mode to each file that gains or loses its execute bits. Its other bits stay. */
  private static Map<TreePath, FileAttributes> changedModes(
      Tree files, List<String> executables, Map<TreePath, Integer> before) {
    Set<TreePath> executable =
        executables.stream().map(TreePath::parse).collect(Collectors.toSet());
    Instant now = Instant.now();
    Map<TreePath, FileAttributes> changed = new HashMap<>();
    for (Tree.File file : files.files()) {
      int old = before.getOrDefault(file.path(), DEFAULT_MODE);
      int mode = executable.contains(file.path()) ? old | ((old & READ) >> 2) : old & ~EXECUTE;
      if (mode != old) {
        changed.put(file.path(), new FileAttributes(mode, now));
      }
    }
    return changed;
  }
}
