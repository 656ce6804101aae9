package org.freefactory.functions;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.OutputStream;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Random;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.freefactory.records.Cursor;
import org.freefactory.records.Framing;
import org.freefactory.records.RecordSink;
import org.freefactory.records.Text;
import org.freefactory.sorting.Run;
import org.freefactory.sorting.Shuffle;
import org.freefactory.sorting.Sorter;
import org.freefactory.step.InputFile;
import org.freefactory.step.Knob;
import org.freefactory.step.Step;
import org.freefactory.step.StepFunction;
import org.freefactory.text.Printable;

/**
 * A {@link Shuffle} of the lines {@code word TAB path}. The bounds between ranges are bare words,
 * so all of a word's lines meet in one step, which joins them.
 */
public final class Index implements StepFunction {
  private static final Pattern WORD = Pattern.compile("[\\p{L}\\p{M}\\p{N}]+");
  private static final int LONGEST_WORD = 100;

  /** A step forgets which words it has written for a file when there are so many. */
  private static final int REMEMBERED_WORDS = 200_000;

  private final Run run = new Run();

  @Override
  public String name() {
    return "index";
  }

  @Override
  public String description() {
    return "Writes index.txt: a line for each word, with the paths of the files that have it.";
  }

  @Override
  public List<Knob> knobs() {
    return List.of(Knobs.GLOB, Knobs.SEGMENT_BYTES);
  }

  @Override
  public void run(Step step) throws IOException {
    Shuffle shuffle = new Postings(step, run);
    if (step.level() == 0) {
      // Finding the words is most of the work, so each portion is worth a step.
      shuffle.plan(Knobs.chosenFiles(step), Knobs.segmentBytes(step), /* haul= */ 0);
    } else {
      shuffle.run("index.txt");
    }
  }

  private static List<String> words(Cursor line) {
    List<String> words = new ArrayList<>();
    for (String text : Text.lines(line)) {
      for (Matcher word = WORD.matcher(text); word.find(); ) {
        if (word.end() - word.start() <= LONGEST_WORD) {
          words.add(Text.composed(word.group().toLowerCase(Locale.ROOT)));
        }
      }
    }
    return words;
  }

  private static final class Postings extends Shuffle {
    private final Random random = new Random(0);

    Postings(Step step, Run run) {
      super(step, Framing.lines(), run);
    }

    @Override
    protected Cursor open(InputFile file, long offset) throws IOException {
      return Text.open(file, offset);
    }

    @Override
    protected void sample(Cursor record, RecordSink samples) throws IOException {
      List<String> words = words(record);
      if (!words.isEmpty()) {
        samples.accept(words.get(random.nextInt(words.size())).getBytes(UTF_8));
      }
    }

    @Override
    protected void map(InputFile file, Cursor lines, RecordSink sink) throws IOException {
      String path = Printable.of(file.path());
      Set<String> written = new HashSet<>();
      while (Framing.lines().take(lines)) {
        for (String word : words(lines)) {
          if (written.size() == REMEMBERED_WORDS) {
            written.clear();
          }
          if (written.add(word)) {
            sink.accept((word + "\t" + path).getBytes(UTF_8));
          }
        }
      }
    }

    @Override
    protected void reduce(Sorter range, OutputStream out) throws IOException {
      Joiner joiner = new Joiner(out);
      range.drainTo(joiner);
      joiner.endLine();
    }
  }

  /** Makes one line of each word's sorted postings. */
  private static final class Joiner implements RecordSink {
    private final OutputStream out;
    private String previous = "";

    Joiner(OutputStream out) {
      this.out = out;
    }

    @Override
    public void accept(byte[] bytes, int start, int length) throws IOException {
      String posting = new String(bytes, start, length, ISO_8859_1);
      int tab = posting.indexOf('\t');
      if (!posting.regionMatches(0, previous, 0, tab + 1)) {
        endLine();
        out.write(bytes, start, length);
      } else if (!posting.equals(previous)) {
        out.write(bytes, start + tab, length - tab);
      }
      previous = posting;
    }

    void endLine() throws IOException {
      if (!previous.isEmpty()) {
        out.write('\n');
      }
    }
  }
}
