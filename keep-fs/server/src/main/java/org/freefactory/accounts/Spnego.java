package org.freefactory.accounts;

import java.io.IOException;
import java.util.Properties;
import javax.servlet.ServletException;
import javax.servlet.http.HttpServletRequest;
import javax.servlet.http.HttpServletResponse;
import org.apache.commons.lang3.exception.ExceptionUtils;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.CommonConfigurationKeysPublic;
import org.apache.hadoop.security.SecurityUtil;
import org.apache.hadoop.security.authentication.client.AuthenticationException;
import org.apache.hadoop.security.authentication.server.AuthenticationToken;
import org.apache.hadoop.security.authentication.server.KerberosAuthenticationHandler;
import org.freefactory.rpc.UnauthenticatedException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Accepts Kerberos tickets, with the principal and keytab that Hadoop's own web pages use. */
public final class Spnego implements AutoCloseable {
  private static final String PREFIX = "hadoop.http.authentication.";
  private static final Logger LOG = LoggerFactory.getLogger(Spnego.class);

  private final KerberosAuthenticationHandler handler = new KerberosAuthenticationHandler();

  /** Takes the name that stands for {@code _HOST}. */
  public Spnego(Configuration configuration, String host) throws IOException {
    String principal =
        configuration.getTrimmed(PREFIX + KerberosAuthenticationHandler.PRINCIPAL, "");
    Properties settings = new Properties();
    settings.setProperty(
        KerberosAuthenticationHandler.PRINCIPAL, SecurityUtil.getServerPrincipal(principal, host));
    settings.setProperty(
        KerberosAuthenticationHandler.KEYTAB,
        configuration.getTrimmed(PREFIX + KerberosAuthenticationHandler.KEYTAB, ""));
    settings.setProperty(
        KerberosAuthenticationHandler.NAME_RULES,
        configuration.get(CommonConfigurationKeysPublic.HADOOP_SECURITY_AUTH_TO_LOCAL, "DEFAULT"));
    try {
      handler.init(settings);
    } catch (ServletException e) {
      throw new IOException(
          "Cannot accept Kerberos tickets with the settings "
              + PREFIX
              + "kerberos.principal and .keytab: "
              + ExceptionUtils.getRootCauseMessage(e),
          e);
    }
  }

  /** Returns the principal of a request that has a ticket. */
  public String accept(HttpServletRequest request, HttpServletResponse response)
      throws UnauthenticatedException {
    try {
      AuthenticationToken accepted = handler.authenticate(request, response);
      if (accepted != null) {
        return accepted.getName();
      }
    } catch (AuthenticationException | IOException | RuntimeException e) {
      // Its message may quote the header.
      LOG.debug("A ticket was refused: {}", ExceptionUtils.getRootCause(e).getClass());
    }
    throw new UnauthenticatedException(
        "The Kerberos ticket was not accepted. Check the clocks, the server's keytab and hadoop.security.auth_to_local.");
  }

  @Override
  public void close() {
    handler.destroy();
  }
}
