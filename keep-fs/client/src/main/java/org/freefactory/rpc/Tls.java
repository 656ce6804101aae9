package org.freefactory.rpc;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.cert.Certificate;
import java.security.cert.CertificateFactory;
import java.util.ArrayList;
import java.util.Base64;
import java.util.Collections;
import java.util.List;
import javax.net.ssl.SSLContext;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.security.ssl.SSLFactory;
import org.apache.http.ssl.SSLContexts;
import org.freefactory.access.AccessSettings;

/** Reads Hadoop's {@code ssl-client.xml} and {@code ssl-server.xml}. */
public final class Tls {
  private static final String TRUST = "ssl.client.truststore.";

  private Tls() {}

  /** Returns the server's keys as {@code HttpServer2} takes them. */
  static Configuration server(Configuration configuration) throws IOException {
    Configuration ssl =
        read(
            configuration,
            SSLFactory.SSL_SERVER_CONF_KEY,
            SSLFactory.SSL_SERVER_CONF_DEFAULT,
            SSLFactory.SSL_SERVER_KEYSTORE_LOCATION);
    if (ssl.getTrimmed(SSLFactory.SSL_SERVER_KEYSTORE_LOCATION, "").isEmpty()) {
      throw new IOException(
          "The setting "
              + AccessSettings.TLS
              + " needs "
              + SSLFactory.SSL_SERVER_KEYSTORE_LOCATION
              + " in ssl-server.xml");
    }
    return ssl;
  }

  /** A value in the main configuration wins, so that one process can differ from its site. */
  private static Configuration read(
      Configuration configuration, String fileSetting, String defaultFile, String location) {
    if (configuration.get(location) != null) {
      return configuration;
    }
    Configuration ssl = new Configuration(false);
    ssl.setClassLoader(configuration.getClassLoader());
    ssl.addResource(configuration.get(fileSetting, defaultFile));
    return ssl;
  }

  /**
   * Lists the certificates that a client trusts, in Base64. With none, it trusts what Java does.
   */
  public static List<String> trusted(Configuration configuration) throws IOException {
    List<String> certificates = new ArrayList<>(AccessSettings.TRUSTED.from(configuration));
    if (!certificates.isEmpty()) {
      return certificates;
    }
    Configuration ssl =
        read(
            configuration,
            SSLFactory.SSL_CLIENT_CONF_KEY,
            SSLFactory.SSL_CLIENT_CONF_DEFAULT,
            TRUST + "location");
    String location = ssl.getTrimmed(TRUST + "location", "");
    if (location.isEmpty()) {
      return certificates;
    }
    try (InputStream in = Files.newInputStream(Path.of(location))) {
      KeyStore store = KeyStore.getInstance(ssl.get(TRUST + "type", "jks"));
      char[] password = ssl.getPassword(TRUST + "password");
      store.load(in, password == null || password.length == 0 ? null : password);
      for (String alias : Collections.list(store.aliases())) {
        Certificate certificate = store.getCertificate(alias);
        if (certificate != null) {
          certificates.add(Base64.getEncoder().encodeToString(certificate.getEncoded()));
        }
      }
    } catch (GeneralSecurityException | IOException e) {
      throw new IOException("Cannot read " + location + " (" + TRUST + "location): " + e, e);
    }
    if (certificates.isEmpty()) {
      throw new IOException(
          location + " shows no certificate. Does it need " + TRUST + "password?");
    }
    return certificates;
  }

  static SSLContext client(Configuration configuration) throws IOException {
    List<String> certificates = trusted(configuration);
    try {
      if (certificates.isEmpty()) {
        return SSLContext.getDefault();
      }
      KeyStore store = KeyStore.getInstance(KeyStore.getDefaultType());
      store.load(null, null);
      for (String text : certificates) {
        store.setCertificateEntry(
            "trusted-" + store.size(),
            CertificateFactory.getInstance("X.509")
                .generateCertificate(new ByteArrayInputStream(Base64.getDecoder().decode(text))));
      }
      return SSLContexts.custom().loadTrustMaterial(store, null).build();
    } catch (GeneralSecurityException | IllegalArgumentException e) {
      throw new IOException("Cannot use the trusted certificates: " + e, e);
    }
  }
}
