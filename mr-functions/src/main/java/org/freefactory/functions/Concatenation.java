package org.freefactory.functions;

import java.io.IOException;
import java.io.InputStream;
import java.util.Iterator;
import java.util.List;
import org.freefactory.step.InputFile;

/** The bytes of several files, one after another. Each is opened when it is reached. */
final class Concatenation extends InputStream {
  private final Iterator<InputFile> rest;
  private volatile InputStream current = nullInputStream();

  Concatenation(List<InputFile> files) {
    rest = files.iterator();
  }

  @Override
  public int read() throws IOException {
    byte[] one = new byte[1];
    return read(one, 0, 1) < 0 ? -1 : one[0] & 0xff;
  }

  @Override
  public int read(byte[] bytes, int offset, int length) throws IOException {
    int count = current.read(bytes, offset, length);
    while (count < 0 && rest.hasNext()) {
      current.close();
      current = rest.next().open();
      count = current.read(bytes, offset, length);
    }
    return count;
  }

  @Override
  public void close() throws IOException {
    current.close();
  }
}
