package org.freefactory.blocks;

import java.util.concurrent.atomic.LongAdder;

/** Running totals of the bytes that one client has moved. A block counts once, not once a copy. */
public final class Traffic {
  final LongAdder sent = new LongAdder();
  final LongAdder alreadyStored = new LongAdder();
  final LongAdder fetched = new LongAdder();

  Traffic() {}

  /** The bytes of the written blocks that went to at least one server. */
  public long sent() {
    return sent.sum();
  }

  /** The bytes of the written blocks that did not have to be sent. */
  public long alreadyStored() {
    return alreadyStored.sum();
  }

  /** The bytes that came from servers. */
  public long fetched() {
    return fetched.sum();
  }
}
