package org.freefactory.job;

import java.io.IOException;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.freefactory.job.wire.Request;
import org.freefactory.job.wire.State;
import org.freefactory.job.wire.Status;
import org.freefactory.keep.AttributedTree;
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
      if (executables.isEmpty()) {
        keep.names().set(TreePath.parse(name), KeepPaths.of(output), expected);
      } else {
        FileAttributes executable = new FileAttributes(0755, Instant.now());
        Map<TreePath, FileAttributes> modes = new HashMap<>();
        executables.forEach(path -> modes.put(TreePath.parse(path), executable));
        Tree files = (Tree) keep.read(KeepPaths.of(output));
        keep.names().put(TreePath.parse(name), new AttributedTree(files, modes), expected);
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
}
