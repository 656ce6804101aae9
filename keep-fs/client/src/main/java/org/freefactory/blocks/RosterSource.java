package org.freefactory.blocks;

import java.io.IOException;
import org.freefactory.rpc.Caller;
import org.freefactory.rpc.wire.Empty;

/** Where a block client learns of the servers. It is asked from many threads. */
@FunctionalInterface
public interface RosterSource {
  Roster fetch() throws IOException;

  /** Asks a controller. The caller is not closed. */
  static RosterSource over(Caller controllers) {
    return () -> Roster.from(controllers.call(BlockCalls.SERVERS, new Empty()));
  }
}
