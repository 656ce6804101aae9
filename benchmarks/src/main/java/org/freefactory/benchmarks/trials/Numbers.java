package org.freefactory.benchmarks.trials;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.OutputStream;
import java.util.List;
import org.freefactory.step.Knob;
import org.freefactory.step.Step;
import org.freefactory.step.StepFunction;

/** A function whose steps each write their own number. It runs from a jar, as a user's would. */
public final class Numbers implements StepFunction {
  private static final Knob COUNT = Knob.optional("count", "1", "How many steps to queue.");

  @Override
  public String name() {
    return "numbers";
  }

  @Override
  public String description() {
    return "Writes numbers.txt: a line from each step.";
  }

  @Override
  public List<Knob> knobs() {
    return List.of(COUNT);
  }

  @Override
  public void run(Step step) throws IOException {
    if (step.level() == 0) {
      int count = Integer.parseInt(COUNT.from(step));
      for (int number = 0; number < count; number++) {
        step.queue(1, Integer.toString(number), List.of());
      }
    } else {
      try (OutputStream out = step.create("numbers.txt")) {
        out.write((step.input() + "\n").getBytes(UTF_8));
      }
    }
  }
}
