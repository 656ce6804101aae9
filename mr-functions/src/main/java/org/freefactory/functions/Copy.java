package org.freefactory.functions;

import java.io.IOException;
import java.util.List;
import org.freefactory.manifest.Locator;
import org.freefactory.manifest.Segment;
import org.freefactory.manifest.Tree;
import org.freefactory.step.Step;
import org.freefactory.step.StepFunction;

/** The first step hands the input's manifest back, and queues a step for each of its blocks. */
public final class Copy implements StepFunction {
  @Override
  public String name() {
    return "copy";
  }

  @Override
  public String description() {
    return "Checks every block against its MD5 and stores it durably here. The key stays the same.";
  }

  /** That the blocks were good last time says nothing about now. */
  @Override
  public boolean reusable() {
    return false;
  }

  @Override
  public void run(Step step) throws IOException {
    if (step.level() > 0) {
      step.preserve(Locator.parse(step.input()));
      return;
    }
    Tree input = step.manifest();
    step.include(input);
    List<Locator> blocks =
        input.files().stream()
            .flatMap(file -> file.content().segments().stream())
            .map(Segment::block)
            .distinct()
            .toList();
    for (Locator block : blocks) {
      step.queue(1, block.toString(), List.of());
    }
  }
}
