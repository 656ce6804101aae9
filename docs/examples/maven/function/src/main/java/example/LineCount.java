package example;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.OutputStream;
import java.util.List;
import org.freefactory.step.InputFile;
import org.freefactory.step.Step;
import org.freefactory.step.StepFunction;

/** Counts the lines of each file, in a step of its own. */
public final class LineCount implements StepFunction {
  @Override
  public String name() {
    return "line-count";
  }

  @Override
  public String description() {
    return "Writes lines.txt: the number of lines in each file.";
  }

  @Override
  public void run(Step step) throws IOException {
    if (step.level() == 0) {
      for (InputFile file : step.files()) {
        step.queue(1, file.path(), List.of(file));
      }
      return;
    }
    InputFile file = step.files().get(0);
    try (BufferedReader in = new BufferedReader(new InputStreamReader(file.open(), UTF_8));
        OutputStream out = step.create("lines.txt")) {
      out.write((in.lines().count() + " " + file.path() + "\n").getBytes(UTF_8));
    }
  }
}
