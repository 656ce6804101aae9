package org.freefactory.local;

import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Path;
import org.apache.hadoop.conf.Configuration;
import org.jspecify.annotations.Nullable;

/** A directory of Hadoop's site files, such as {@code HADOOP_CONF_DIR}. */
public record ConfigurationDirectory(Path path) {
  /**
   * Reads it as if it were first on the class path, so that {@code yarn-site.xml} and the others
   * follow {@code core-site.xml} as soon as Hadoop asks for them.
   */
  public Configuration load() throws IOException {
    Configuration configuration = new Configuration();
    configuration.setClassLoader(
        new URLClassLoader(new URL[] {path.toUri().toURL()}, getClass().getClassLoader()) {
          @Override
          public @Nullable URL getResource(String name) {
            URL own = findResource(name);
            return own == null ? super.getResource(name) : own;
          }
        });
    parse(configuration, path);
    return configuration;
  }

  /** Makes Hadoop parse now. It would do so at first use, and fail with an unchecked exception. */
  static void parse(Configuration configuration, Path source) throws IOException {
    try {
      configuration.size();
    } catch (RuntimeException e) {
      Throwable reason = e.getCause() == null ? e : e.getCause();
      throw new IOException(
          "Cannot read the configuration in " + source + ": " + reason.getMessage(), e);
    }
  }
}
