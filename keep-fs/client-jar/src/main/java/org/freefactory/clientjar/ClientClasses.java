package org.freefactory.clientjar;

import java.io.IOException;
import org.apache.hadoop.util.VersionInfo;

/** Loads the client's own classes, which need Java 17 and Hadoop 3.4. */
final class ClientClasses {
  private ClientClasses() {}

  /**
   * Returns a new instance of a class.
   *
   * @throws IOException if this Java or this Hadoop cannot run it
   */
  static <T> T instantiate(String name, Class<T> type) throws IOException {
    try {
      return Class.forName(name).asSubclass(type).getConstructor().newInstance();
    } catch (ReflectiveOperationException | LinkageError e) {
      throw new IOException(
          "keep:// needs Java 17 and Hadoop 3.4, or newer ones. This program has Java "
              + System.getProperty("java.specification.version")
              + " and Hadoop "
              + VersionInfo.getVersion()
              + ".",
          e);
    }
  }
}
