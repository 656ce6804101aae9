package org.freefactory.garbage;

import java.util.ArrayList;
import java.util.List;
import org.freefactory.blocks.StoredCopy;
import org.freefactory.keep.garbage.Amount;
import org.freefactory.keep.garbage.SweepReport;

/** Adds up the report of one chore. */
final class Tally {
  long versionsDropped;
  long directoriesExpired;
  long bytesFreed;
  long bytesInTrash;
  final Amount trashed = new Amount(0L, 0L);
  final Amount restored = new Amount(0L, 0L);
  final List<String> warnings = new ArrayList<>();

  static void count(Amount amount, StoredCopy copy) {
    amount.setCopies(amount.getCopies() + 1);
    amount.setBytes(amount.getBytes() + copy.block().size());
  }

  SweepReport report() {
    return new SweepReport(
        versionsDropped, directoriesExpired, trashed, restored, bytesFreed, bytesInTrash, warnings);
  }
}
