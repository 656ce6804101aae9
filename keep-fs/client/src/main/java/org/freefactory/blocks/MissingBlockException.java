package org.freefactory.blocks;

import java.io.IOException;
import org.freefactory.manifest.Locator;

/** No server gave a good copy of a block. The message has a line for each. */
public final class MissingBlockException extends IOException {
  private static final long serialVersionUID = 1;

  private final String block;

  MissingBlockException(Locator block, Problems problems) {
    super("No good copy of block " + block.withoutHints() + problems);
    this.block = block.withoutHints().toString();
  }

  public Locator block() {
    return Locator.parse(block);
  }
}
