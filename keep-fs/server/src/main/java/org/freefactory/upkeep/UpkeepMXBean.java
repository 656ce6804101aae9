package org.freefactory.upkeep;

/** What {@code /jmx} shows of upkeep. Totals begin when this controller became the active one. */
public interface UpkeepMXBean {
  long getSurveys();

  long getCopiesMade();

  long getBytesCopied();

  long getCopiesDropped();

  /** The copies that a check or a repair found bad. A server's own scrub is not counted. */
  long getBadCopies();

  long getFailedTasks();

  /** When the latest survey was planned, in milliseconds since 1970. The rest are as of then. */
  long getLastSurveyTime();

  long getBlocks();

  long getLostBlocks();

  long getShortBlocks();

  /** The blocks that were to be copied, moved or trimmed. */
  long getPendingBlocks();

  long getUnreadableRoots();
}
