package org.freefactory.console.checkpoints;

import java.io.IOException;
import java.nio.file.Path;
import org.freefactory.checkpoint.SaveOptions;
import org.freefactory.console.Console;
import org.freefactory.console.MisuseException;
import org.freefactory.console.Words;
import org.freefactory.console.data.KeepAction;
import org.freefactory.console.data.LocalArgument;
import org.freefactory.keep.Keep;
import org.freefactory.manifest.TreePath;
import org.freefactory.mount.Mount;
import org.freefactory.mount.Series;
import org.freefactory.text.Printable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code ff mount}. */
@Command(
    name = "mount",
    description = {
      "Show the cluster to any program, as a directory. It runs until a signal or an unmount.",
      "A key is at DIR/KEY, though no listing shows it. A file is stored when it is closed."
    },
    footerHeading = "%nExamples:%n",
    footer = {
      "  ff mount ~/keep &                your names are in ~/keep/user/$USER",
      "  ff mount ~/keep --root . &       or right in ~/keep",
      "  ff mount ./out --root runs --checkpoints '*.t#' --keep 3 &",
      "                                   app.node3.t17 becomes a version of app.node3"
    })
public final class MountCommand implements KeepAction {
  @Parameters(
      paramLabel = "DIR",
      converter = LocalArgument.Converter.class,
      description = "An empty local directory, which is made if need be.")
  LocalArgument local;

  @Option(
      names = "--root",
      paramLabel = "PATH",
      description = "The directory or key to show. By default, the whole cluster.")
  String root = "/";

  @Option(names = "--read-only", description = "Refuse all changes.")
  boolean readOnly;

  @Option(
      names = "--checkpoints",
      paramLabel = "PATTERN",
      description =
          "Save files with such names as checkpoints. # is the number that counts up, and * any text.")
  @Nullable String pattern;

  @Mixin Saving saving;

  @Override
  public String subject() {
    return root;
  }

  @Override
  public void run(Console console) throws IOException, InterruptedException {
    if (series() == null && !saving.options().equals(SaveOptions.DEFAULT)) {
      throw new MisuseException("--keep, --of, --chunks and --chunk-size need --checkpoints");
    }
    Mount.prepare(local.path());
    KeepAction.super.run(console);
  }

  private @Nullable Series series() {
    try {
      return pattern == null ? null : new Series(pattern, saving.options());
    } catch (IllegalArgumentException e) {
      throw new MisuseException(String.valueOf(e.getMessage()));
    }
  }

  @Override
  public void run(Keep keep, Console console) throws IOException {
    TreePath top = keep.resolve(root);
    if ((top.equals(keep.home()) || pattern != null) && !readOnly) {
      keep.mkdirs(top);
    }
    if (!keep.status(top).isDirectory()) {
      throw new IOException(Words.uri(top) + " is a file; mount the directory that has it");
    }
    Path directory = local.path().toRealPath();
    new Mount(keep, top, series(), directory, console::note)
        .run(
            readOnly ? Mount.Access.READ_ONLY : Mount.Access.READ_WRITE,
            () ->
                console.note(
                    "Mounted %s on %s. Stop this command to unmount it."
                        .formatted(Words.uri(keep, top), Printable.of(directory))));
  }
}
