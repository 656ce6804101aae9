package org.freefactory.step;

import java.io.IOException;
import java.io.InputStream;

/** A file that a step was given, or a range of one. Functions do not implement this interface. */
public interface InputFile {
  /** The path in the job's input, with slashes between the names and none in front. */
  String path();

  long size();

  /** Reads from the start. Every byte is checked before it is handed over. */
  InputStream open() throws IOException;

  /**
   * Returns a range of this file under the same path. A step that is given it sees only that range.
   *
   * @throws IndexOutOfBoundsException if the range is not all inside the file
   */
  InputFile slice(long offset, long length);
}
