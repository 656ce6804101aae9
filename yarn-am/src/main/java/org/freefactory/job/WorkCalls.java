package org.freefactory.job;

import java.time.Duration;
import org.freefactory.access.Audience;
import org.freefactory.job.wire.Orders;
import org.freefactory.job.wire.PiecesPage;
import org.freefactory.job.wire.PiecesRequest;
import org.freefactory.job.wire.Poll;
import org.freefactory.job.wire.ReadSet;
import org.freefactory.job.wire.ReadSetRequest;
import org.freefactory.rpc.Call;

/** The calls that an ApplicationMaster answers. */
public final class WorkCalls {
  /**
   * Reports what has ended, and asks for more. An idle worker's call is held until there is work. A
   * repeated call hands back whatever the lost reply assigned.
   */
  public static final Call<Poll, Orders> POLL =
      Call.of("poll", Audience.USERS, Poll.class, Orders.class).withBulk();

  /** Says where a part of a bucket is. It is refused once the attempt no longer counts. */
  public static final Call<PiecesRequest, PiecesPage> PIECES =
      Call.of("pieces", Audience.USERS, PiecesRequest.class, PiecesPage.class);

  /** Returns what an earlier step's command read. */
  public static final Call<ReadSetRequest, ReadSet> READ_SET =
      Call.of("readSet", Audience.USERS, ReadSetRequest.class, ReadSet.class).withBulk();

  /** How often a busy worker calls, and the longest that an idle one's call is held. */
  public static final Duration HEARTBEAT = Duration.ofMillis(500);

  private WorkCalls() {}
}
