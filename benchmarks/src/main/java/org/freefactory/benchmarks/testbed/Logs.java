package org.freefactory.benchmarks.testbed;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** Keeps Hadoop's programs from spending time on logs. */
final class Logs {
  private Logs() {}

  /** Lets programs that have this directory on their class path log only warnings. */
  static void quieten(Path directory) throws IOException {
    Files.writeString(
        directory.resolve("log4j.properties"),
        """
        log4j.rootLogger=WARN,err
        log4j.appender.err=org.apache.log4j.ConsoleAppender
        log4j.appender.err.target=System.err
        log4j.appender.err.layout=org.apache.log4j.SimpleLayout
        """);
  }
}
