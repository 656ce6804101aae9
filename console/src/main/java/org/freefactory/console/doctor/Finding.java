package org.freefactory.console.doctor;

import com.fasterxml.jackson.annotation.JsonValue;
import java.util.Locale;

/**
 * The result of one check.
 *
 * @param advice what to change; empty if nothing
 */
public record Finding(Level level, Topic topic, String text, String advice) {
  /** How much a finding matters. */
  public enum Level {
    OK,
    WARNING,
    PROBLEM;

    @JsonValue
    @Override
    public String toString() {
      return name().toLowerCase(Locale.ROOT);
    }
  }

  /** What a finding is about, in the order of the report. */
  public enum Topic {
    CONFIGURATION,
    REACH,
    VERSIONS,
    CLOCKS,
    SPACE,
    YARN;

    Finding ok(String text) {
      return new Finding(Level.OK, this, text, "");
    }

    Finding warning(String text, String advice) {
      return new Finding(Level.WARNING, this, text, advice);
    }

    Finding problem(String text, String advice) {
      return new Finding(Level.PROBLEM, this, text, advice);
    }

    @JsonValue
    @Override
    public String toString() {
      return name().toLowerCase(Locale.ROOT);
    }
  }

  /** Returns the start of a failure's message. Hadoop's go on with a server's stack trace. */
  static String reason(Exception failure) {
    String message = failure.getMessage() == null ? failure.toString() : failure.getMessage();
    return message.split("\n\tat |; For more details", 2)[0].strip().replaceAll("\\s*\n\\s*", " ");
  }
}
