package org.freefactory.upkeep;

import java.util.Map;
import java.util.concurrent.atomic.LongAdder;
import java.util.stream.IntStream;

/** The figures of one term's upkeep. Safe for use by many threads. */
final class Counters implements UpkeepMXBean {
  private record Latest(
      long time,
      long blocks,
      long lostBlocks,
      long shortBlocks,
      long pendingBlocks,
      long unreadableRoots,
      long fileBytes,
      long uniqueBytes) {}

  final LongAdder copiesMade = new LongAdder();
  final LongAdder bytesCopied = new LongAdder();
  final LongAdder copiesDropped = new LongAdder();
  final LongAdder badCopies = new LongAdder();
  final LongAdder failedTasks = new LongAdder();
  private final LongAdder surveys = new LongAdder();
  private volatile Latest latest = new Latest(0, 0, 0, 0, 0, 0, 0, 0);

  /** Notes a survey of the whole cluster, and the plan for all of it. */
  void planned(Survey survey, Plan plan) {
    latest =
        new Latest(
            System.currentTimeMillis(),
            survey.inventory().count(),
            plan.lostBlocks(),
            plan.shortBlocks(),
            plan.total(),
            survey.demand().unreadable().size(),
            survey.demand().allBytes(),
            IntStream.range(0, survey.demand().blocks())
                .mapToLong(number -> survey.inventory().block(number).size())
                .sum());
    surveys.increment();
  }

  Map<String, Long> figures() {
    Latest last = latest;
    return Map.of(
        "LastSurveyTime", last.time(),
        "Blocks", last.blocks(),
        "LostBlocks", last.lostBlocks(),
        "ShortBlocks", last.shortBlocks(),
        "PendingBlocks", last.pendingBlocks(),
        "FileBytes", last.fileBytes(),
        "UniqueBytes", last.uniqueBytes(),
        "SavedBytes", Math.max(last.fileBytes() - last.uniqueBytes(), 0),
        "CopiesMade", copiesMade.sum(),
        "CopiedBytes", bytesCopied.sum());
  }

  @Override
  public long getSurveys() {
    return surveys.sum();
  }

  @Override
  public long getCopiesMade() {
    return copiesMade.sum();
  }

  @Override
  public long getBytesCopied() {
    return bytesCopied.sum();
  }

  @Override
  public long getCopiesDropped() {
    return copiesDropped.sum();
  }

  @Override
  public long getBadCopies() {
    return badCopies.sum();
  }

  @Override
  public long getFailedTasks() {
    return failedTasks.sum();
  }

  @Override
  public long getLastSurveyTime() {
    return latest.time();
  }

  @Override
  public long getBlocks() {
    return latest.blocks();
  }

  @Override
  public long getLostBlocks() {
    return latest.lostBlocks();
  }

  @Override
  public long getShortBlocks() {
    return latest.shortBlocks();
  }

  @Override
  public long getPendingBlocks() {
    return latest.pendingBlocks();
  }

  @Override
  public long getUnreadableRoots() {
    return latest.unreadableRoots();
  }
}
