package org.freefactory.health;

import org.freefactory.access.Audience;
import org.freefactory.health.wire.Answer;
import org.freefactory.health.wire.CheckRequest;
import org.freefactory.health.wire.DrainRequest;
import org.freefactory.health.wire.ServerRequest;
import org.freefactory.health.wire.UsageRequest;
import org.freefactory.rpc.Call;
import org.freefactory.rpc.wire.Empty;

/** The controller's calls about upkeep. */
public final class HealthCalls {
  public static final Call<CheckRequest, Answer> CHECK =
      Call.of("check", Audience.SUPERUSERS, CheckRequest.class, Answer.class);
  public static final Call<UsageRequest, Answer> USAGE =
      Call.of("usage", Audience.USERS, UsageRequest.class, Answer.class);
  public static final Call<DrainRequest, Answer> DRAIN =
      Call.of("drain", Audience.SUPERUSERS, DrainRequest.class, Answer.class);
  public static final Call<ServerRequest, Empty> UNDRAIN =
      Call.of("undrain", Audience.SUPERUSERS, ServerRequest.class, Empty.class);
  public static final Call<ServerRequest, Empty> FORGET =
      Call.of("forget", Audience.SUPERUSERS, ServerRequest.class, Empty.class);

  private HealthCalls() {}
}
