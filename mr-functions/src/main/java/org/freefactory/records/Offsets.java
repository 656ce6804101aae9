package org.freefactory.records;

import java.io.IOException;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.freefactory.command.StepLines;
import org.freefactory.step.InputFile;
import org.freefactory.text.Printable;

/**
 * The records of one file, which begin where its index says: a text with a decimal offset at the
 * start of each line. The index is read as the cursor moves, and closed at its end.
 */
public final class Offsets implements RecordFormat {
  /** A file's index has its path, and then this. */
  public static final String SUFFIX = ".idx";

  private static final Pattern LINE = Pattern.compile("\\s*(\\d{1,18})([\\s,;].*)?");

  private final StepLines index;
  private final InputFile file;
  private long listed = -1;
  private boolean ended;

  /** Where the record after the cursor's begins. */
  private long following;

  public Offsets(InputFile file, InputFile index) throws IOException {
    this.file = file;
    this.index = new StepLines(index.open(), Printable.of(index.path()));
  }

  @Override
  public boolean isText() {
    return false;
  }

  @Override
  public void skipPreamble(Cursor cursor) throws IOException {
    long first = read();
    cursor.jumpTo(listed < 0 ? 0 : first);
    following = listed < 0 ? first : read();
  }

  @Override
  public void skipRecord(Cursor cursor) throws IOException {
    skipTo(cursor, following);
  }

  @Override
  public void skipTo(Cursor cursor, long offset) throws IOException {
    long record = cursor.position();
    while (record < Math.min(offset, file.size())) {
      record = following;
      following = read();
    }
    cursor.jumpTo(record);
  }

  /** Returns the next offset, or the file's size once there are no more. */
  private long read() throws IOException {
    String line = ended ? null : index.next();
    if (line == null) {
      ended = true;
      index.close();
      return file.size();
    }
    Matcher number = LINE.matcher(line);
    if (!number.matches()) {
      throw index.refuse("does not begin with an offset");
    }
    long offset = Long.parseLong(number.group(1));
    if (offset <= listed) {
      throw index.refuse("has the offset " + offset + ", which does not come after " + listed);
    }
    if (offset > file.size()) {
      throw index.refuse(
          "has the offset %s, and %s ends at %s"
              .formatted(offset, Printable.of(file.path()), file.size()));
    }
    listed = offset;
    return offset;
  }
}
