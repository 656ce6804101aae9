package org.freefactory.launch;

import static java.util.Objects.requireNonNull;

import java.io.ByteArrayOutputStream;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.List;
import java.util.UUID;
import java.util.zip.ZipOutputStream;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.security.AccessControlException;
import org.freefactory.job.wire.StagedFile;
import org.freefactory.manifest.Md5;

/**
 * Puts the bootstrap on the default file system, the one that every NodeManager can read.
 *
 * <p>YARN refuses a file whose time has changed. So each is named by its content, and is never
 * written again once it is there.
 */
final class Staging {
  static final String SCRIPT = "launch.sh";

  private Staging() {}

  static List<StagedFile> stage(Configuration configuration) throws IOException {
    ByteArrayOutputStream jar = new ByteArrayOutputStream();
    try (ZipOutputStream zip = new ZipOutputStream(jar)) {
      String name = Bootstrap.class.getName().replace('.', '/') + ".class";
      Jars.add(zip, name, resource("/" + name));
    }
    try (FileSystem files = FileSystem.newInstance(configuration)) {
      return List.of(
          stage(files, SCRIPT, resource(SCRIPT)), stage(files, "bootstrap.jar", jar.toByteArray()));
    } catch (AccessControlException e) {
      throw new IOException(
          "A job starts from your home on %s, where you cannot write: %s\nHave its superuser make that directory for you."
              .formatted(
                  FileSystem.getDefaultUri(configuration),
                  String.valueOf(e.getMessage()).split("\n", 2)[0]),
          e);
    }
  }

  private static StagedFile stage(FileSystem files, String name, byte[] content)
      throws IOException {
    Path path =
        new Path(files.getHomeDirectory(), ".jobs/.bootstrap/" + Md5.of(content) + "/" + name);
    FileStatus status;
    try {
      status = files.getFileStatus(path);
    } catch (FileNotFoundException e) {
      write(files, path, content);
      status = files.getFileStatus(path);
    }
    return new StagedFile(
        name, status.getPath().toUri().toString(), status.getLen(), status.getModificationTime());
  }

  private static void write(FileSystem files, Path path, byte[] content) throws IOException {
    Path partial = path.suffix("." + UUID.randomUUID());
    try (OutputStream out = files.create(partial, false)) {
      out.write(content);
    }
    // The rename fails if another submitter got there first, whose file is as good.
    if (!files.rename(partial, path)) {
      files.delete(partial, false);
    }
  }

  private static byte[] resource(String name) throws IOException {
    try (InputStream in = requireNonNull(Staging.class.getResourceAsStream(name), name)) {
      return in.readAllBytes();
    }
  }
}
