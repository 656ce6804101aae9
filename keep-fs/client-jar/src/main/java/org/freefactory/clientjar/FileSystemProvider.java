package org.freefactory.clientjar;

import java.io.IOException;
import java.lang.reflect.Field;
import java.net.URI;
import java.util.Map;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.FilterFileSystem;

/**
 * Registers the real file system for {@code keep://} where it can run. Elsewhere this class takes
 * the scheme, and refuses with the reason.
 *
 * <p>Hadoop maps a scheme to the provider's own class, and has no factories. A wrapper would hide
 * the interfaces that only newer Hadoops have, such as {@code LeaseRecoverable}, so the real class
 * is entered in Hadoop's table directly.
 */
public final class FileSystemProvider extends FilterFileSystem {
  private static final String SCHEME = "keep";
  private static final String IMPLEMENTATION = "org.freefactory.fs.KeepFileSystem";

  /** Hadoop calls this as it fills its table, and holds the table's lock. */
  @Override
  public String getScheme() {
    try {
      Class<? extends FileSystem> real = implementation();
      fileSystemsByScheme().put(SCHEME, real);
      return SCHEME + "-provider";
    } catch (IOException | ReflectiveOperationException | RuntimeException e) {
      return SCHEME;
    }
  }

  @Override
  public void initialize(URI name, Configuration configuration) throws IOException {
    throw new IOException(
        "This Hadoop cannot find keep:// by itself. Set fs.keep.impl to "
            + implementation().getName());
  }

  /** Hadoop also closes a file system whose {@code initialize} failed. */
  @Override
  public void close() {}

  private static Class<? extends FileSystem> implementation() throws IOException {
    return ClientClasses.instantiate(IMPLEMENTATION, FileSystem.class).getClass();
  }

  @SuppressWarnings("unchecked") // The field's declared type.
  private static Map<String, Class<? extends FileSystem>> fileSystemsByScheme()
      throws ReflectiveOperationException {
    Field table = FileSystem.class.getDeclaredField("SERVICE_FILE_SYSTEMS");
    table.setAccessible(true);
    return (Map<String, Class<? extends FileSystem>>) table.get(null);
  }
}
