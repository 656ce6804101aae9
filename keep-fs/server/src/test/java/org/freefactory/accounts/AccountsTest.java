package org.freefactory.accounts;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.freefactory.controller.Probe.assertDenied;

import java.io.IOException;
import java.io.StringWriter;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.security.PrivilegedExceptionAction;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.curator.framework.CuratorFramework;
import org.apache.curator.framework.CuratorFrameworkFactory;
import org.apache.curator.retry.RetryOneTime;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.security.Credentials;
import org.apache.hadoop.security.UserGroupInformation;
import org.apache.hadoop.security.token.SecretManager;
import org.apache.hadoop.security.token.Token;
import org.apache.log4j.Level;
import org.apache.log4j.Logger;
import org.apache.log4j.PatternLayout;
import org.apache.log4j.WriterAppender;
import org.apache.zookeeper.KeeperException;
import org.freefactory.access.AccessToken;
import org.freefactory.access.DelegationIdentifier;
import org.freefactory.access.wire.TokenInfo;
import org.freefactory.access.wire.TokenKind;
import org.freefactory.blocks.BlockProtocol;
import org.freefactory.blocks.Layouts;
import org.freefactory.blocks.Permit;
import org.freefactory.blocks.Roster;
import org.freefactory.blocks.Storage;
import org.freefactory.blockserver.BlockServer;
import org.freefactory.controller.Controller;
import org.freefactory.controller.Probe;
import org.freefactory.controller.TestCluster;
import org.freefactory.keep.Keep;
import org.freefactory.keep.KeepPaths;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Key;
import org.freefactory.manifest.Locator;
import org.freefactory.manifest.Tree;
import org.freefactory.manifest.TreePath;
import org.freefactory.rpc.UnauthenticatedException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class AccountsTest {
  @TempDir Path directory;

  private TestCluster start(String... settings) throws IOException {
    Map<String, String> all = new HashMap<>();
    for (int i = 0; i < settings.length; i += 2) {
      all.put(settings[i], settings[i + 1]);
    }
    return TestCluster.startWithTokens(directory, 1, all);
  }

  private static <T> T as(UserGroupInformation user, PrivilegedExceptionAction<T> action)
      throws Exception {
    return user.doAs(action);
  }

  @Test
  void delegationTokenIsCollectedRenewedAndCancelledAcrossAFailover() throws Exception {
    try (TestCluster cluster = start().addStandby();
        FileSystem files = FileSystem.get(cluster.configuration("ann"))) {
      Credentials credentials = new Credentials();
      Token<?> token = files.addDelegationTokens("yarn", credentials)[0];
      assertThat(files.addDelegationTokens("yarn", credentials)).isEmpty();
      assertThat(token.decodeIdentifier().getUser().getUserName()).isEqualTo("ann");
      assertThat(token.isManaged()).isTrue();
      UserGroupInformation task = UserGroupInformation.createRemoteUser("container");
      task.addCredentials(credentials);
      Configuration yarn = cluster.configuration("yarn");
      long first = token.renew(yarn);
      cluster.failOver();

      try (Keep job = as(task, () -> Keep.connect(cluster.anonymous()))) {
        Probe.write(job, "out", "by a task");
        assertThat(job.status(TreePath.parse("/user/ann/out")).owner()).isEqualTo("ann");
        assertDenied(() -> job.tokens().delegate(""));
        assertDenied(() -> token.renew(cluster.configuration("bob")));
        assertDenied(() -> token.cancel(cluster.configuration("bob")));
        assertThat(token.renew(yarn)).isGreaterThan(first);

        token.cancel(yarn);
        cluster.failOver();
        assertDenied(() -> Probe.read(job, "out")).isInstanceOf(UnauthenticatedException.class);
        assertThatThrownBy(() -> token.renew(yarn)).isInstanceOf(SecretManager.InvalidToken.class);
      }
    }
  }

  @Test
  void delegationTokenEndsWithItsLifeOrItsParent() throws Exception {
    try (TestCluster cluster = start("keep.delegation.life", "1h");
        Keep admin = Keep.connect(cluster.configuration())) {
      AccessToken account = cluster.token("ann", TokenKind.USER, Duration.ZERO);
      try (Keep ann = Keep.connect(cluster.configuration(account))) {
        AccessToken delegated =
            DelegationIdentifier.unwrap(ann.tokens().delegate("").orElseThrow());
        try (Keep job = Keep.connect(cluster.configuration(delegated))) {
          assertThat(job.tokens().renew(delegated.id())).isBefore(Instant.now().plusSeconds(3601));
          assertDenied(() -> job.tokens().revoke(account.id()));
          assertThat(ann.tokens().list())
              .extracting(TokenInfo::getId)
              .containsExactlyInAnyOrder(account.id(), delegated.id());

          admin.tokens().revoke(account.id());
          assertDenied(() -> ann.status(TreePath.ROOT))
              .withMessageContaining(account.id())
              .withMessageNotContaining(account.secret());
          assertDenied(() -> job.status(TreePath.ROOT));
        }
      }
    }
  }

  @Test
  void controllersOwnTokenStaysRevoked() throws Exception {
    try (TestCluster cluster = start();
        Keep first = Keep.connect(cluster.configuration());
        Keep second = Keep.connect(cluster.configuration("boss", "supergroup"))) {
      cluster.stopServer(1);
      second.tokens().revoke(AccessToken.read(directory.resolve("admin.token")).orElseThrow().id());
      cluster.restartController();
      assertDenied(() -> first.status(TreePath.ROOT));
    }
  }

  @Test
  void onlyAConfiguredProxyActsForAnother() throws Exception {
    try (TestCluster cluster =
        start("hadoop.proxyuser.oozie.hosts", "127.0.0.1", "hadoop.proxyuser.oozie.users", "ann")) {
      UserGroupInformation forAnn =
          UserGroupInformation.createProxyUser(
              "ann", UserGroupInformation.createRemoteUser("oozie"));
      try (Keep proxy = as(forAnn, connecting(cluster.configuration("oozie")));
          Keep pretender = as(forAnn, connecting(cluster.configuration("bob")))) {
        Probe.write(proxy, "f", "for Ann");
        assertThat(proxy.status(TreePath.parse("/user/ann/f")).owner()).isEqualTo("ann");
        assertDenied(() -> pretender.status(TreePath.ROOT)).withMessageContaining("impersonate");
      }
    }
  }

  private static PrivilegedExceptionAction<Keep> connecting(Configuration configuration) {
    return () -> Keep.connect(configuration);
  }

  @Test
  void blockServerJoinsOnlyWithAServersToken() throws Exception {
    try (TestCluster cluster = start();
        Keep admin = Keep.connect(cluster.configuration())) {
      for (Configuration stranger : List.of(cluster.anonymous(), cluster.configuration("ann"))) {
        assertDenied(
            () ->
                cluster.startServer(
                    2, Map.of("keep.token.file", stranger.get("keep.token.file", ""))));
      }
      assertThat(admin.blocks().roster().servers()).hasSize(1);

      cluster.startServer(
          2,
          Map.of(
              "keep.token.file",
              cluster
                  .configuration(cluster.token("disk", TokenKind.SERVER, Duration.ZERO))
                  .get("keep.token.file")));
      FileContent content = admin.blocks().write(new byte[] {1}, Storage.durable(1));
      admin.blocks().promote(content.segments().get(0).block(), Storage.durable(2));
      assertThat(admin.blocks().positions(content.segments().get(0).block()).bitCount())
          .isEqualTo(2);
    }
  }

  @Test
  void addressesOutsideTheListsAreRefused() throws Exception {
    try (TestCluster closed =
            TestCluster.start(
                directory.resolve("a"),
                0,
                Map.of(
                    "keep.copies",
                    "1",
                    "keep.allowed.clients",
                    "10.0.0.0/8",
                    "keep.allowed.servers",
                    "10.1.2.3",
                    "keep.allowed.monitors",
                    "10.0.0.0/8"));
        Keep keep = Keep.connect(closed.configuration())) {
      assertDenied(() -> keep.status(TreePath.ROOT))
          .withMessageContaining("127.0.0.1 is not in the setting keep.allowed.clients");
      assertDenied(() -> closed.startServer(1)).withMessageContaining("keep.allowed.servers");
      assertThat(Probe.get(closed.controllerUri() + "/jmx").statusCode()).isEqualTo(403);
    }
    try (TestCluster open =
            TestCluster.start(
                directory.resolve("b"),
                0,
                Map.of("keep.copies", "1", "keep.blocks.patience", "0s"));
        Keep keep = Keep.connect(open.configuration())) {
      open.startServer(1, Map.of("keep.allowed.clients", "10.0.0.0/8"));
      assertDenied(() -> keep.blocks().write(new byte[1], Storage.DURABLE))
          .withMessageContaining("keep.allowed.clients");
    }
  }

  @Test
  void serverThatBelievesNamesStaysOnLoopback() {
    Configuration configuration = new Configuration();
    configuration.set("keep.controller.address", "0.0.0.0:0");
    configuration.set("keep.server.address", "0.0.0.0:0");
    assertThatIOException()
        .isThrownBy(() -> Controller.start(configuration))
        .withMessageContaining("keep.insecure.trust.the.network=true");
    assertThatIOException()
        .isThrownBy(() -> BlockServer.start(configuration))
        .withMessageContaining("Refusing to listen on 0.0.0.0");

    configuration.setBoolean("keep.insecure.trust.the.network", true);
    assertThatCode(() -> ServerStart.prepare(new InetSocketAddress(0), configuration))
        .doesNotThrowAnyException();
  }

  @Test
  void switchToTokensClosesZooKeeperAndVoidsOldPasses() throws Exception {
    try (TestCluster cluster = TestCluster.start(directory, 1);
        Keep before = Keep.connect(cluster.configuration());
        CuratorFramework outsider =
            CuratorFrameworkFactory.newClient(
                cluster.zooKeeper().getConnectString(), new RetryOneTime(1))) {
      outsider.start();
      Probe.put(before, "/old", "f", "kept");
      Roster old = before.blocks().roster();
      assertThat(outsider.getData().forPath("/keep/signing-keys")).isNotEmpty();
      cluster.stopController();

      Configuration secure = cluster.configuration();
      secure.set("keep.authentication", "token");
      secure.set("keep.token.file", directory.resolve("admin.token").toString());
      assertThatIOException()
          .isThrownBy(() -> Controller.start(secure))
          .withMessageContaining("keep.zookeeper.auth.file");
      secure.set("keep.zookeeper.auth.file", TestCluster.zooKeeperSecret(directory));
      cluster.stopServer(1);
      try (Controller controller = Controller.start(secure);
          Keep admin = Keep.connect(secure)) {
        cluster.startServer(1, Map.of("keep.token.file", secure.get("keep.token.file")));
        controller.awaitActive();
        assertThat(Probe.read(admin, "/old/f")).isEqualTo("kept");
        assertThat(
                Probe.get(
                        admin.blocks().roster().live().get(0).uri() + "/index",
                        BlockProtocol.PASS,
                        old.pass().text())
                    .statusCode())
            .isEqualTo(401);
        for (String znode :
            List.of(
                "/keep",
                "/keep/signing-keys",
                "/keep/servers/keep-1",
                "/keep/tokens",
                "/keep/journal/0/1")) {
          assertThatThrownBy(() -> outsider.getData().forPath(znode))
              .as(znode)
              .isInstanceOf(KeeperException.NoAuthException.class);
        }
        assertThat(Files.getPosixFilePermissions(directory.resolve("admin.token")))
            .isEqualTo(PosixFilePermissions.fromString("rw-------"));
      }
    }
  }

  @Test
  void auditHasALineForEachBlockAndChangeAndNoSecretIsLoggedOrStored() throws Exception {
    StringWriter log = new StringWriter();
    WriterAppender appender = new WriterAppender(new PatternLayout("%c %m%n"), log);
    Logger root = Logger.getRootLogger();
    Level before = root.getLevel();
    root.setLevel(Level.INFO);
    root.addAppender(appender);
    List<String> secrets = new ArrayList<>(List.of("sesame"));
    try (TestCluster cluster = start()) {
      AccessToken token = cluster.token("ann", TokenKind.USER, Duration.ZERO);
      try (Keep ann = Keep.connect(cluster.configuration(token))) {
        Key key = Probe.put(ann, "evil\nkeep.audit allowed=true\tugi=bob", "f", "bytes");
        Probe.write(ann, "plain", "bytes");
        Roster roster = ann.blocks().roster();
        Locator signed =
            Layouts.blocks(ann.blocks().wallet().present((Tree) ann.read(KeepPaths.of(key))))
                .get(0);
        Probe.get(roster.live().get(0).uri() + "/" + signed);
        Probe.get(roster.live().get(0).uri() + "/" + signed + "+");
        assertDenied(() -> ann.mkdirs(TreePath.of("top")));
        secrets.addAll(
            List.of(token.secret(), roster.pass().text(), Permit.in(signed).get(0).mac()));

        String who = "keep.audit allowed=true\tugi=ann\tip=127.0.0.1\tcmd=";
        assertThat(log.toString().lines())
            .contains(
                who + "write\tblock=" + signed.withoutHints() + "\tclass=durable\tserver=keep-1",
                who
                    + "put\tsrc=/user/ann/evil\\nkeep.audit allowed=true\\tugi=bob\tkey="
                    + key
                    + "\tversion=1",
                who + "create\tsrc=/user/ann/plain")
            .anyMatch(
                line ->
                    line.startsWith("keep.audit allowed=false\tugi=ann\tip=127.0.0.1\tcmd=edit"))
            .noneMatch(line -> line.contains("\tugi=bob"));
      }
    } finally {
      root.removeAppender(appender);
      root.setLevel(before);
    }
    assertThat(log.toString()).doesNotContain(secrets);
    try (Stream<Path> files = Files.walk(directory.resolve("zookeeper"))) {
      for (Path file : files.filter(Files::isRegularFile).toList()) {
        String stored = Files.readString(file, ISO_8859_1);
        assertThat(Pattern.compile(secrets.get(1) + "|\\+A[0-9a-f]{40}@").matcher(stored).find())
            .as("a secret in %s", file)
            .isFalse();
      }
    }
  }
}
