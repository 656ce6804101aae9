package org.freefactory.transfer;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.util.Map;
import org.freefactory.manifest.TreePath;

/** Reads a local folder or file from end to end, one file after another, in manifest order. */
public final class Traversal {
  private static final int BUFFER = 1 << 20;

  /** Gives the stream that is to take a file's bytes. */
  @FunctionalInterface
  public interface Receiver {
    OutputStream file(TreePath path) throws IOException;
  }

  private final LocalTree found;

  /** It fails as {@link Upload#store} does. */
  public Traversal(LocalTree found) throws IOException {
    found.checkComplete();
    this.found = found;
  }

  public void copyTo(Receiver receiver, Meter meter) throws IOException {
    Tally tally =
        new Tally(
            meter,
            found.directories().values().stream()
                .flatMap(files -> files.values().stream())
                .mapToLong(LocalFile::size)
                .sum());
    byte[] buffer = new byte[BUFFER];
    for (Map.Entry<TreePath, Map<String, LocalFile>> directory : found.directories().entrySet()) {
      for (String name :
          directory.getValue().keySet().stream().sorted(TreePath.NAME_ORDER).toList()) {
        LocalFile file = found.file(directory.getKey(), name);
        OutputStream out = receiver.file(directory.getKey().child(name));
        for (long offset = 0; offset < file.size(); offset += BUFFER) {
          int length = (int) Math.min(file.size() - offset, BUFFER);
          file.read(offset, ByteBuffer.wrap(buffer, 0, length));
          out.write(buffer, 0, length);
          tally.add(length);
        }
      }
    }
  }
}
