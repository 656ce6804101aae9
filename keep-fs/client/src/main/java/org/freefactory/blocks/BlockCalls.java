package org.freefactory.blocks;

import org.freefactory.access.Audience;
import org.freefactory.blocks.wire.Announcement;
import org.freefactory.blocks.wire.Overview;
import org.freefactory.blocks.wire.PermitQuery;
import org.freefactory.blocks.wire.PermitVerdicts;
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

  /** Checks permits for a borrowed server, which lacks the keys. */
  public static final Call<PermitQuery, PermitVerdicts> CHECK_PERMITS =
      Call.of("check-permits", Audience.SERVERS, PermitQuery.class, PermitVerdicts.class);

  /** Voids every signing key, and so every pass and permit. */
  public static final Call<Empty, Empty> VOID_KEYS =
      Call.of("void-keys", Audience.SUPERUSERS, Empty.class, Empty.class);

  private BlockCalls() {}
}
