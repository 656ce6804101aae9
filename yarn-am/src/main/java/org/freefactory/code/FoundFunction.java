package org.freefactory.code;

import java.io.IOException;
import java.util.Map;
import java.util.SortedMap;
import org.freefactory.blocks.ContentOutputStream;
import org.freefactory.blocks.Storage;
import org.freefactory.job.wire.Code;
import org.freefactory.keep.Keep;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.TreeBuilder;
import org.freefactory.manifest.TreePath;

/**
 * A function that has been read into memory, and is not stored yet.
 *
 * @param code lacks only the key
 * @param files by path, in name order
 */
public record FoundFunction(Declaration declaration, Code code, SortedMap<String, byte[]> files) {
  /** The name that a Java function's jar is stored under. */
  public static final String JAR = "function.jar";

  /** The file that is run, in a directory; a program of one file is stored under this name. */
  static final String PROGRAM = "run";

  /** The most bytes in a function. */
  static final int MAX_BYTES = 128 << 20;

  /** Stores the files. The same files give the same key, wherever they came from. */
  public Code store(Keep keep) throws IOException {
    FileContent all;
    try (ContentOutputStream out = keep.blocks().create(Storage.DURABLE)) {
      for (byte[] bytes : files.values()) {
        out.write(bytes);
      }
      all = out.finish();
    }
    TreeBuilder tree = new TreeBuilder();
    long offset = 0;
    for (Map.Entry<String, byte[]> file : files.entrySet()) {
      tree.append(TreePath.parse(file.getKey()), all.slice(offset, file.getValue().length));
      offset += file.getValue().length;
    }
    return Code.newBuilder(code).setKey(keep.store(tree.build()).toString()).build();
  }

  /** Refuses a function of so many bytes, if they are too many. */
  static void checkSize(long bytes, Object function) throws IOException {
    if (bytes > MAX_BYTES) {
      throw new IOException(
          "The function %s has more than %s MiB. Give it its data with --with."
              .formatted(function, MAX_BYTES >> 20));
    }
  }
}
