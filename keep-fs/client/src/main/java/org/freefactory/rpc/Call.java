package org.freefactory.rpc;

import org.apache.avro.specific.SpecificRecord;
import org.freefactory.access.Audience;
import org.freefactory.rpc.wire.Empty;

/**
 * One route, {@code POST /v1/<name>}, and the records that it takes and gives.
 *
 * <p>A call is sent again when its reply is lost, so it must be safe to repeat.
 */
public record Call<Q extends SpecificRecord, R extends SpecificRecord>(
    String name, Audience audience, Class<Q> request, Class<R> reply, boolean bulky) {
  /** Succeeds on a server that answers all its calls, as the active controller does. */
  public static final Call<Empty, Empty> READY =
      of("ready", Audience.ANYONE, Empty.class, Empty.class);

  static final String PREFIX = "/v1/";
  static final String AVRO = "avro/binary";
  static final String JSON = "application/json";

  /** The fingerprint of the reply's schema as the caller has it. */
  static final String REPLY_SCHEMA = "Keep-Reply-Schema";

  /** Marks a reply as that of the call's handler, and not of a check on the way to it. */
  static final String HANDLED = "Keep-Handled";

  /** The status that asks for a request again, with its schema. */
  static final int SCHEMA_NEEDED = 412;

  public static <Q extends SpecificRecord, R extends SpecificRecord> Call<Q, R> of(
      String name, Audience audience, Class<Q> request, Class<R> reply) {
    return new Call<>(name, audience, request, reply, false);
  }

  /** Returns this call as one whose request may be as large as a manifest. */
  public Call<Q, R> withBulk() {
    return new Call<>(name, audience, request, reply, true);
  }
}
