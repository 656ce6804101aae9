import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.OutputStream;
import java.util.List;
import java.util.Scanner;
import org.freefactory.step.InputFile;
import org.freefactory.step.Knob;
import org.freefactory.step.Step;
import org.freefactory.step.StepFunction;

/** Counts the words of each file. The first step queues one step a file; each adds a line. */
public final class WordCount implements StepFunction {
  private static final Knob SHORTEST = Knob.optional("shortest", "1", "Leave out shorter words.");

  @Override
  public String name() {
    return "word-count";
  }

  @Override
  public String description() {
    return "Writes counts.txt: the number of words in each file.";
  }

  @Override
  public List<Knob> knobs() {
    return List.of(SHORTEST);
  }

  @Override
  public void run(Step step) throws IOException {
    if (step.level() == 0) {
      for (InputFile file : step.files()) {
        step.queue(1, file.path(), List.of(file));
      }
      return;
    }
    int shortest = Integer.parseInt(SHORTEST.from(step));
    try (Scanner text = new Scanner(step.files().get(0).open(), UTF_8);
        OutputStream out = step.create("counts.txt")) {
      long words = text.tokens().filter(word -> word.length() >= shortest).count();
      // A Scanner takes a failure to read for the end of the text.
      if (text.ioException() != null) {
        throw text.ioException();
      }
      out.write((words + " " + step.input() + "\n").getBytes(UTF_8));
    }
  }
}
