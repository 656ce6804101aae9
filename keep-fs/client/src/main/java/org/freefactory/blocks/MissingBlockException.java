package org.freefactory.blocks;

import java.io.IOException;
import org.freefactory.manifest.Locator;

/** No server gave a good copy of a block. The message has a line for each. */
public final class MissingBlockException extends IOException {
  private static final long serialVersionUID = 1;

  private final String block;
  private final boolean absent;

  MissingBlockException(Locator block, Problems problems, Roster roster) {
    super("No good copy of block " + block.withoutHints() + problems);
    this.block = block.withoutHints().toString();
    absent = problems.showAbsence(roster);
  }

  /**
   * Whether the cluster does not have the block at all, as against having it damaged or out of
   * reach. This takes the block to have had the default number of copies.
   */
  public boolean isAbsent() {
    return absent;
  }

  public Locator block() {
    return Locator.parse(block);
  }
}
