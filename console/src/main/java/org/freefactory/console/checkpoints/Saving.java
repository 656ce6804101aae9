package org.freefactory.console.checkpoints;

import org.freefactory.checkpoint.Chunking;
import org.freefactory.checkpoint.SaveOptions;
import org.freefactory.console.MisuseException;
import org.freefactory.console.Values;
import org.freefactory.keep.Retention;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that say how checkpoints are saved. */
final class Saving {
  @Option(
      names = "--keep",
      paramLabel = "all|replace|N|AGE",
      converter = Values.Keeping.class,
      description = "From now on keep all versions, one, the last N, or those younger than AGE.")
  @Nullable Retention retention;

  @Option(
      names = "--of",
      paramLabel = "N",
      converter = Values.Count.class,
      description =
          "The name is one of N in its directory that form a set. No version is then dropped before all N have a newer one.")
  int members;

  @Option(
      names = "--chunks",
      paramLabel = "auto|fixed|content",
      description =
          "Where chunks end. By default, fixed for a core image and by content for all else.")
  Chunking.Kind kind = Chunking.DEFAULT.kind();

  @Option(
      names = "--chunk-size",
      paramLabel = "SIZE",
      converter = Values.Bytes.class,
      description = "A power of two from 512 to 1m; by default 4k. It grows in a huge file.")
  long size = Chunking.DEFAULT.size();

  SaveOptions options() {
    try {
      return new SaveOptions(
          new Chunking(kind, (int) Math.min(size, Integer.MAX_VALUE)), retention, members);
    } catch (IllegalArgumentException e) {
      throw new MisuseException(String.valueOf(e.getMessage()));
    }
  }
}
