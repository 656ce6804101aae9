package org.freefactory.blocks;

import java.io.IOException;
import java.util.List;
import org.freefactory.manifest.Key;
import org.freefactory.manifest.Locator;

/** No server gave a good copy of a block. The message has a line for each. */
public final class MissingBlockException extends IOException {
  private static final long serialVersionUID = 1;

  private final String block;
  private final boolean absent;
  private final boolean deniedByAll;

  MissingBlockException(Locator block, Problems problems, Roster roster) {
    super("No good copy of block " + block.withoutHints() + problems + advice(roster));
    this.block = block.withoutHints().toString();
    absent = problems.showAbsence(roster);
    deniedByAll = absent && roster.servers().stream().allMatch(problems::lacks);
  }

  /** Puts the absence of a block down to the expiry of the key that led to it. */
  MissingBlockException(Key expired, MissingBlockException absence) {
    super(
        ("The key %s has expired: no name keeps it, and its block %s has been removed"
                + "\nWhile its blocks are in the trash, 'ff name set NAME %s' brings it back."
                + " After that, or for scratch data, put the same files again.")
            .formatted(expired, absence.block, expired));
    block = absence.block;
    absent = absence.absent;
    deniedByAll = absence.deniedByAll;
  }

  private static String advice(Roster roster) {
    List<String> away =
        roster.servers().stream().filter(server -> !server.live()).map(Server::id).toList();
    return away.isEmpty()
        ? "\nRun 'ff fsck --repair'."
        : "\nStart " + String.join(", ", away) + ", then run 'ff fsck --repair'.";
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

  /** Whether every server said that it lacks the block, so that not even a lone copy is hidden. */
  boolean isDeniedByAll() {
    return deniedByAll;
  }
}
