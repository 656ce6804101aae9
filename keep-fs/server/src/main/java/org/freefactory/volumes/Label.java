package org.freefactory.volumes;

import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;

import java.io.IOException;
import java.io.StringReader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.Properties;

/**
 * Says whose a volume is.
 *
 * @param clusterId empty until the server has reached a controller
 */
record Label(String serverId, String clusterId) {
  static final String FILE = "volume.properties";

  private static final int FORMAT = 1;

  /** The volume was written by a later release. */
  static final class NewerFormatException extends IOException {
    private static final long serialVersionUID = 1;

    private NewerFormatException(Path volume, String format) {
      super(
          "The volume %s has format %s, and this server knows only format %s; upgrade the server"
              .formatted(volume, format, FORMAT));
    }
  }

  static Optional<Label> read(Path volume) throws IOException {
    Path file = volume.resolve(FILE);
    if (Files.notExists(file)) {
      return Optional.empty();
    }
    Properties fields = new Properties();
    fields.load(new StringReader(Files.readString(file)));
    String format = fields.getProperty("format", "").strip();
    if (format.matches("\\d{1,9}") && Integer.parseInt(format) > FORMAT) {
      throw new NewerFormatException(volume, format);
    }
    String server = fields.getProperty("server", "").strip();
    if (!format.equals(Integer.toString(FORMAT)) || server.isEmpty()) {
      throw new IOException(file + " is damaged: it must give the format and the server");
    }
    return Optional.of(new Label(server, fields.getProperty("cluster", "").strip()));
  }

  void write(Volume volume) throws IOException {
    Path draft = volume.newTemporaryPath();
    Files.writeString(
        draft, "format=" + FORMAT + "\nserver=" + serverId + "\ncluster=" + clusterId + "\n");
    Disk.sync(draft);
    Files.move(draft, volume.root().resolve(FILE), ATOMIC_MOVE);
    Disk.sync(volume.root());
  }
}
