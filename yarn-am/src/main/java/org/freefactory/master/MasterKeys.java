package org.freefactory.master;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.util.Base64;
import java.util.UUID;
import org.apache.hadoop.conf.Configuration;

/**
 * A key pair for one master, whose workers are told its certificate. The node's own keys are not
 * for users' containers to read, and Java makes certificates only through {@code keytool}.
 */
final class MasterKeys {
  private static final String ALIAS = "master";
  private static final String PASSWORD = "FF_KEYSTORE_PASSWORD";

  private MasterKeys() {}

  /** Has a server use new keys, and returns their certificate in Base64. */
  static String install(Configuration server, String host, Path directory) throws IOException {
    Path file = Files.createTempDirectory(directory.toAbsolutePath(), "keys").resolve("master.p12");
    String password = UUID.randomUUID().toString();
    ProcessBuilder keytool =
        new ProcessBuilder(
            Path.of(System.getProperty("java.home"), "bin", "keytool").toString(),
            "-J-Xmx32m",
            "-J-XX:TieredStopAtLevel=1",
            "-genkeypair",
            "-keyalg",
            "EC",
            "-alias",
            ALIAS,
            "-dname",
            "CN=master",
            "-startdate",
            "-1d",
            "-validity",
            "3650",
            "-ext",
            "san=" + (host.matches("[\\d.]+|.*:.*") ? "ip:" : "dns:") + host,
            "-keystore",
            file.toString(),
            "-storetype",
            "pkcs12",
            "-storepass:env",
            PASSWORD);
    keytool.environment().put(PASSWORD, password);
    try {
      Process process = keytool.redirectErrorStream(true).start();
      String output = new String(process.getInputStream().readAllBytes(), UTF_8);
      if (process.waitFor() != 0) {
        throw new IOException("Cannot make the master's certificate: " + output.strip());
      }
      server.set("ssl.server.keystore.location", file.toString());
      server.set("ssl.server.keystore.type", "pkcs12");
      server.set("ssl.server.keystore.password", password);
      server.set("ssl.server.keystore.keypassword", password);
      server.unset("ssl.server.truststore.location");
      return Base64.getEncoder()
          .encodeToString(
              KeyStore.getInstance(file.toFile(), password.toCharArray())
                  .getCertificate(ALIAS)
                  .getEncoded());
    } catch (GeneralSecurityException e) {
      throw new IOException("Cannot read the master's certificate", e);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException("Interrupted while making the master's certificate");
    }
  }
}
