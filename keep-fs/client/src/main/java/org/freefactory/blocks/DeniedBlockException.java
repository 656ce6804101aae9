package org.freefactory.blocks;

import org.apache.hadoop.security.AccessControlException;
import org.freefactory.manifest.Locator;

/** The servers refused the caller a block, which says nothing of whether they have it. */
public final class DeniedBlockException extends AccessControlException {
  private static final long serialVersionUID = 1;

  private final String block;

  DeniedBlockException(String action, Locator block, Problems problems) {
    super("Permission denied: cannot " + action + " block " + block.withoutHints() + problems);
    this.block = block.withoutHints().toString();
  }

  public Locator block() {
    return Locator.parse(block);
  }
}
