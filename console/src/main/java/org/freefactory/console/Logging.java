package org.freefactory.console;

import java.util.List;
import org.slf4j.LoggerFactory;

/**
 * Chooses how much is logged to standard error: nothing, unless asked. Log4j reads these system
 * properties when the first logger is made, so that a command that makes none does not pay for it.
 */
public final class Logging {
  private static final String FILE = "log4j.configuration";
  private static final String LEVEL = "ff.log.level";
  private static final String RESOURCES = "org/freefactory/console/";

  private Logging() {}

  static void prepare() {
    // Even a layout that is never used takes long to set up.
    String file =
        System.getProperty(LEVEL) == null ? "silent-log4j.properties" : "log4j.properties";
    System.setProperty(FILE, RESOURCES + file);
  }

  /** Makes the choice final. */
  static void start() {
    LoggerFactory.getILoggerFactory();
  }

  public static void turnOn() {
    System.setProperty(LEVEL, "INFO");
    System.setProperty(FILE, RESOURCES + "log4j.properties");
  }

  /** Returns the JVM options for one of Hadoop's tools, which report through their log. */
  public static List<String> forTool() {
    return System.getProperty(LEVEL) == null
        ? List.of("-D" + FILE + "=" + RESOURCES + "tool-log4j.properties")
        : List.of(
            "-D" + FILE + "=" + RESOURCES + "log4j.properties",
            "-D" + LEVEL + "=" + System.getProperty(LEVEL));
  }
}
