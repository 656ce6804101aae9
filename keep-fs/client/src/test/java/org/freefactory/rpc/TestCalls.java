package org.freefactory.rpc;

import java.io.IOException;
import java.net.URI;
import java.util.List;
import java.util.Set;
import org.apache.hadoop.conf.Configuration;
import org.freefactory.access.AccessToken;
import org.freefactory.access.Identity;

/** Both ends of a call, with nothing asked of the caller but a name. */
final class TestCalls {
  private TestCalls() {}

  static Dispatcher dispatcher() {
    return dispatcher(new Configuration(false));
  }

  static Dispatcher dispatcher(Configuration configuration) {
    return new Dispatcher(
        new Reception(
            configuration,
            (audience, request, response) ->
                new Identity(
                    Gate.parameter(request, "user.name").orElse(Identity.ANONYMOUS),
                    Set.of(),
                    Identity.Role.USER,
                    "",
                    Gate.origin(request),
                    "")));
  }

  static Caller caller(Configuration configuration, URI... servers) throws IOException {
    return new Caller(
        List.of(servers), "the test's server", AccessToken.generate("ann"), configuration);
  }
}
