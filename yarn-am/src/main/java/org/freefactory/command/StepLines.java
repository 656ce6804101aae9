package org.freefactory.command;

import java.io.BufferedReader;
import java.io.CharConversionException;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import org.freefactory.step.PermanentFailureException;
import org.freefactory.step.Step;
import org.freefactory.text.CleanText;
import org.jspecify.annotations.Nullable;

/** Reads a text whose lines become steps, however it was saved. Blank lines are passed over. */
public final class StepLines implements Closeable {
  /** A line may have a level in front of its input. */
  private static final int LONGEST = Step.MAX_INPUT_BYTES + 10;

  private final BufferedReader text;
  private final String name;
  private long number;

  /**
   * Takes over the stream.
   *
   * @param name what errors call the text
   */
  public StepLines(InputStream in, String name) throws IOException {
    this.name = name;
    text = CleanText.reader(in, name);
  }

  /** Returns the next line, or null at the end. An overlong line is refused before it is read. */
  public @Nullable String next() throws IOException {
    StringBuilder line = new StringBuilder();
    int next;
    do {
      number++;
      line.setLength(0);
      while ((next = read()) >= 0 && next != '\n') {
        if (line.append((char) next).length() > LONGEST) {
          throw refuse("is longer than a step's input may be, " + Step.MAX_INPUT_BYTES + " bytes");
        }
      }
    } while (next >= 0 && line.toString().isBlank());
    return line.toString().isBlank() ? null : line.toString();
  }

  private int read() throws IOException {
    try {
      return text.read();
    } catch (CharConversionException e) {
      throw new PermanentFailureException(String.valueOf(e.getMessage()), e);
    }
  }

  /** Words a complaint about the latest line. */
  public PermanentFailureException refuse(String problem) {
    return new PermanentFailureException("Line " + number + " of " + name + " " + problem);
  }

  @Override
  public void close() throws IOException {
    text.close();
  }
}
