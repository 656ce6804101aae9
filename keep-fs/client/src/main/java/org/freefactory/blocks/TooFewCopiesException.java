package org.freefactory.blocks;

import java.io.IOException;
import org.freefactory.manifest.Locator;

/** A block got fewer copies than were asked for. The message says why each server failed. */
public final class TooFewCopiesException extends IOException {
  private static final long serialVersionUID = 1;

  TooFewCopiesException(Locator block, int made, int needed, int servers, Problems problems) {
    super(
        "Stored only %s of %s copies of block %s%s%s"
            .formatted(
                made,
                needed,
                block.withoutHints(),
                servers < needed ? ": the cluster has " + count(servers) : "",
                problems));
  }

  private static String count(int servers) {
    return servers == 1 ? "1 block server" : servers + " block servers";
  }
}
