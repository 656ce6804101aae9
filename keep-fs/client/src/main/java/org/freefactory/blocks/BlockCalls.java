package org.freefactory.blocks;

import org.freefactory.access.Audience;
import org.freefactory.blocks.wire.Announcement;
import org.freefactory.blocks.wire.Overview;
import org.freefactory.blocks.wire.RosterRecord;
import org.freefactory.blocks.wire.Welcome;
import org.freefactory.rpc.Call;
import org.freefactory.rpc.wire.Empty;

/** The controller's calls about block servers. */
public final class BlockCalls {
  /** Returns the roster. */
  public static final Call<Empty, RosterRecord> SERVERS =
      Call.of("servers", Audience.ANYONE, Empty.class, RosterRecord.class);

  /** Says that a server is live, or that it has stopped. */
  public static final Call<Announcement, Welcome> ANNOUNCE =
      Call.of("announce", Audience.SERVERS, Announcement.class, Welcome.class);

  public static final Call<Empty, Overview> OVERVIEW =
      Call.of("overview", Audience.USERS, Empty.class, Overview.class);

  private BlockCalls() {}
}
