package org.freefactory.rpc;

import java.io.IOException;
import javax.servlet.http.HttpServletRequest;
import javax.servlet.http.HttpServletResponse;
import org.freefactory.access.Audience;
import org.freefactory.access.Identity;

/** Establishes who is calling, before any of a request's body is read. */
@FunctionalInterface
public interface Gate {
  /**
   * Returns the caller. One who shows no credential is {@linkplain Identity#nobody nobody}.
   *
   * @param audience whom the route is for. The caller of this method enforces that
   * @throws UnauthenticatedException if a credential is shown that does not hold
   */
  Identity identify(Audience audience, HttpServletRequest request, HttpServletResponse response)
      throws IOException;
}
