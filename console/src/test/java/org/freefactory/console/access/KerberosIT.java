package org.freefactory.console.access;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.awaitility.Awaitility.await;
import static org.freefactory.console.TestInstallation.TARGET;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.minikdc.MiniKdc;
import org.freefactory.blocks.RosterSource;
import org.freefactory.console.TestConsole.Outcome;
import org.freefactory.console.TestInstallation;
import org.freefactory.console.TestProcess;
import org.freefactory.controller.TestCluster;
import org.freefactory.rpc.Call;
import org.freefactory.rpc.Caller;
import org.freefactory.rpc.wire.Empty;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * The one-machine cluster under Kerberos and TLS, YARN too, with every server in a process of its
 * own.
 */
@Tag("slow")
class KerberosIT {
  private static final String HOST = "127.0.0.1";
  private static final String PASSWORD = "changeit";
  private static final String EXAMPLES =
      TARGET.resolve("programs/hadoop-mapreduce-examples.jar").toString();

  @TempDir private static Path directory;
  private static MiniKdc kdc;
  private static TestInstallation ff;

  @BeforeAll
  static void start() throws Exception {
    Properties settings = MiniKdc.createConf();
    settings.setProperty(MiniKdc.KDC_BIND_ADDRESS, HOST);
    kdc = new MiniKdc(settings, Files.createDirectory(directory.resolve("kdc")).toFile());
    kdc.start();
    kdc.createPrincipal(
        directory.resolve("keep.keytab").toFile(), "keep", "keep/" + HOST, "HTTP/" + HOST);
    for (String user : List.of("ann", "bob")) {
      kdc.createPrincipal(directory.resolve(user + ".keytab").toFile(), user);
    }
    Path keys = directory.resolve("keys.jks");
    new TestProcess(
            directory,
            Map.of(),
            System.getProperty("java.home") + "/bin/keytool",
            "-genkeypair",
            "-keyalg",
            "EC",
            "-dname",
            "CN=keep",
            "-ext",
            "san=ip:" + HOST,
            "-keystore",
            keys,
            "-storetype",
            "jks",
            "-storepass",
            PASSWORD,
            "-keypass",
            PASSWORD)
        .outcome()
        .result();

    ff = new TestInstallation(directory);
    ff.export("JAVA_TOOL_OPTIONS", "-Djava.security.krb5.conf=" + kdc.getKrb5conf());
    configure(keys);
    as("keep", "up", "--servers", "2", "--separate").result();
    as("keep", "hadoop", "fs", "-mkdir", "-p", "/tmp/history").result();
    as("keep", "hadoop", "fs", "-chmod", "1777", "/tmp", "/tmp/history").result();
  }

  private static void configure(Path keys) throws IOException {
    String keytab = directory.resolve("keep.keytab").toString();
    String principal = "keep/" + HOST + "@" + kdc.getRealm();
    site(
        "core",
        "hadoop.security.authentication",
        "kerberos",
        "keep.authentication",
        "kerberos",
        "keep.tls",
        "true",
        "keep.kerberos.principal",
        principal,
        "keep.kerberos.keytab",
        keytab,
        "keep.zookeeper.auth.file",
        TestCluster.zooKeeperSecret(directory),
        "hadoop.http.authentication.kerberos.principal",
        "HTTP/" + HOST + "@" + kdc.getRealm(),
        "hadoop.http.authentication.kerberos.keytab",
        keytab,
        "hadoop.user.group.static.mapping.overrides",
        "ann=lab;bob=lab;keep=keep",
        "hadoop.proxyuser.keep.hosts",
        HOST,
        "hadoop.proxyuser.keep.groups",
        "lab",
        "keep.delegation.renewal",
        "90s");
    site(
        "yarn",
        "yarn.resourcemanager.principal",
        principal,
        "yarn.resourcemanager.keytab",
        keytab,
        "yarn.nodemanager.principal",
        principal,
        "yarn.nodemanager.keytab",
        keytab,
        // As on most clusters, so that the logs that are searched for secrets have the environment.
        "yarn.nodemanager.log-container-debug-info.enabled",
        "true",
        "yarn.nodemanager.env-whitelist",
        "JAVA_HOME,HADOOP_CONF_DIR,PATH,JAVA_TOOL_OPTIONS");
    site(
        "mapred",
        "yarn.app.mapreduce.am.staging-dir",
        "/user",
        "mapreduce.jobhistory.intermediate-done-dir",
        "/tmp/history");
    write(
        "ssl-server.xml",
        "ssl.server.keystore.location",
        keys.toString(),
        "ssl.server.keystore.password",
        PASSWORD,
        "ssl.server.keystore.keypassword",
        PASSWORD);
    write("ssl-client.xml", "ssl.client.truststore.location", keys.toString());
  }

  private static void site(String name, String... settings) throws IOException {
    write(name + "-site.xml", settings);
  }

  private static void write(String file, String... settings) throws IOException {
    Configuration configuration = new Configuration(false);
    for (int i = 0; i < settings.length; i += 2) {
      configuration.set(settings[i], settings[i + 1]);
    }
    try (OutputStream out =
        Files.newOutputStream(Files.createDirectories(ff.home().resolve("conf")).resolve(file))) {
      configuration.writeXml(out);
    }
  }

  @AfterAll
  static void stop() throws Exception {
    try {
      ff.close();
    } finally {
      kdc.stop();
    }
  }

  /** Runs ff with a user's keytab, or for the empty name with none. */
  private static Outcome as(String user, Object... arguments) throws Exception {
    ff.export("KRB5PRINCIPAL", user.isEmpty() ? null : user + "@" + kdc.getRealm());
    ff.export("KRB5KEYTAB", user.isEmpty() ? null : directory.resolve(user + ".keytab"));
    return ff.run(arguments);
  }

  @Test
  void twoUsersStoreShareAndCompute() throws Exception {
    Path reads = Files.createDirectory(directory.resolve("reads"));
    Files.writeString(reads.resolve("lane1"), "ACGT\n");
    as("ann", "hadoop", "fs", "-mkdir", "-p", "/user/ann").result();
    as("ann", "hadoop", "fs", "-put", reads, "reads").result();
    as("ann", "hadoop", "fs", "-chmod", "700", "reads").result();
    String uri = "keep:///user/ann/reads";
    assertThat(as("bob", "hadoop", "fs", "-cat", uri + "/lane1").failure())
        .contains("Permission denied: user=bob");
    assertThat(as("", "cat", uri + "/lane1").failure()).contains("Run kinit");
    assertThat(as("bob", "run", "zhash", uri).failure()).contains("Permission denied");

    as("ann", "acl", "grant", "reads", "kerberos:b*@" + kdc.getRealm(), "read,list").result();
    // The step reads through its own ff, and so by the job's token.
    Path program =
        Files.writeString(
            directory.resolve("who.sh"),
            "#!/bin/sh\nff cat " + uri + "/lane1 && ! ff ls /tmp/closed\n");
    as("keep", "hadoop", "fs", "-Dfs.permissions.umask-mode=077", "-mkdir", "/tmp/closed").result();
    assertThat(as("bob", "run", program, uri, "--print", "--workers", "1").result())
        .isEqualTo("ACGT");
    assertThat(
            as("ann", "exec", uri, "--sh", "rev", "--print", "--workers", "1", "-o", "reversed")
                .result())
        .isEqualTo("TGCA");

    String job = as("ann", "job", "list").result().split(" ", 2)[0];
    assertThat(as("bob", "job", "show", job, "--user", "ann").failure())
        .contains("Permission denied");
    assertThat(as("keep", "job", "show", job, "--user", "ann").result()).contains("succeeded");
    assertThat(Files.readString(ff.home().resolve("logs/controller.log.audit")))
        .contains("ugi=ann\tip=127.0.0.1\tcmd=put\tsrc=/user/ann/reversed");
    assertNoSecretInLogs();
  }

  @Test
  void mapReduceRunsByADelegationTokenThatYarnRenews() throws Exception {
    String generate = "-Dmapreduce.job.maps=1";
    as("bob", "hadoop", "jar", EXAMPLES, "teragen", generate, 1000, "rows").result();
    assertThat(as("bob", "hadoop", "fs", "-stat", "%u %b", "rows/part-m-00000").result())
        .isEqualTo("bob 100000");
    as("bob", "acl", "grant", "rows", "user:ann", "read,list").result();
    // These jobs have no shuffle, for which a secure NodeManager needs Hadoop's native library.
    as("ann", "hadoop", "distcp", "-m", 1, "/user/bob/rows", "copied").result();
    assertThat(as("ann", "hadoop", "fs", "-stat", "%u %b", "copied/part-m-00000").result())
        .isEqualTo("ann 100000");

    Path audit = ff.home().resolve("logs/controller.log.audit");
    await()
        .atMost(Duration.ofMinutes(1))
        .untilAsserted(
            () ->
                assertThat(Files.readString(audit))
                    .contains("ugi=keep\tip=127.0.0.1\tcmd=renew-token"));
    assertNoSecretInLogs();
  }

  @Test
  void consoleActsAsWhoeverShowsATicket() throws Exception {
    as("ann", "put", Files.writeString(directory.resolve("note"), "mine"), "notes").result();
    as("ann", "hadoop", "fs", "-chmod", "700", "notes").result();
    String url = ff.configuration().get("ff.web.url") + "/file/user/ann/notes/note";

    assertThat(browse("ann", url)).isEqualTo("200\nmine");
    assertThat(browse("bob", url)).startsWith("403\nPermission denied: user=bob");
  }

  private static String browse(String user, String url) throws Exception {
    return new TestProcess(
            directory,
            Map.of(),
            System.getProperty("java.home") + "/bin/java",
            "-XX:TieredStopAtLevel=1",
            "-Djava.security.krb5.conf=" + kdc.getKrb5conf(),
            "-Djavax.net.ssl.trustStore=" + directory.resolve("keys.jks"),
            "-cp",
            TARGET.resolve("lib/*"),
            TestInstallation.ROOT.resolve("console/src/test/hosts/UseConsole.java"),
            user + "@" + kdc.getRealm(),
            directory.resolve(user + ".keytab"),
            url)
        .outcome()
        .result();
  }

  @Test
  void serverIsTrustedOnlyUnderItsOwnName() throws Exception {
    Configuration configuration = ff.configuration();
    String url = configuration.get("keep.controllers");
    assertThat(url).startsWith("https://");
    configuration.set("keep.call.patience", "0s");
    try (Caller caller = Caller.toControllers(configuration)) {
      assertThat(RosterSource.over(caller).fetch().servers())
          .extracting(server -> server.uri().getScheme())
          .containsExactly("https", "https");
    }
    configuration.set("keep.controllers", url.replace(HOST, "localhost"));
    assertRefused(configuration, "subject alternative name");
    configuration.set("keep.controllers", url.replace("https", "http"));
    assertRefused(configuration, "Cannot reach");
    Configuration untrusting = new Configuration();
    untrusting.set("keep.controllers", url);
    untrusting.set("keep.call.patience", "0s");
    assertRefused(untrusting, "certification path");
  }

  private static void assertRefused(Configuration configuration, String reason) throws IOException {
    try (Caller caller = Caller.toControllers(configuration)) {
      assertThatIOException()
          .isThrownBy(() -> caller.call(Call.READY, new Empty()))
          .withMessageContaining(reason);
    }
  }

  /** Containers' scripts and logs are among these. */
  private static void assertNoSecretInLogs() throws Exception {
    String secret =
        "ff1\\.[0-9a-f]+\\.[0-9a-f]{16}\\.[0-9a-f]{64}|\\+A[0-9a-f]{40}@|(ADMIN|USER|READER)\\.[0-9a-f.]{50}|sesame";
    assertThat(ff.shell("cd \"$FF_HOME\" && grep -rlsE '" + secret + "' logs yarn/logs").out())
        .isEmpty();
    assertThat(as("keep", "hadoop", "fs", "-cat", "/tmp/logs/*/*/*/*/*[0-9]").out())
        .doesNotContainPattern(secret);
  }
}
