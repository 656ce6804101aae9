package org.freefactory.controller;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.security.AccessControlException;
import org.freefactory.access.AccessToken;
import org.freefactory.access.wire.TokenKind;
import org.freefactory.keep.Keep;
import org.freefactory.keep.OutcomeUnknownException;
import org.freefactory.manifest.TreePath;
import org.freefactory.rpc.UnreachableException;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What a client is told when the reply to its edit is lost. */
class LostReplyTest {
  private static TestCluster cluster;
  private static Keep admin;

  private ReplyDroppingProxy proxy;
  private AccessToken token;
  private Keep ann;

  @BeforeAll
  static void start(@TempDir Path directory) throws IOException {
    cluster = TestCluster.startWithTokens(directory, 1, Map.of());
    admin = Keep.connect(cluster.configuration());
  }

  @AfterAll
  static void stop() throws IOException {
    admin.close();
    cluster.close();
  }

  @BeforeEach
  void connectThroughProxy() throws IOException {
    proxy = new ReplyDroppingProxy(cluster.controllerUri());
    token = cluster.token("ann", TokenKind.USER, Duration.ZERO);
    Configuration configuration = cluster.configuration(token);
    configuration.set("keep.controllers", proxy.url());
    ann = Keep.connect(configuration);
  }

  @AfterEach
  void disconnect() throws IOException {
    ann.close();
    proxy.close();
  }

  @Test
  void failedLoginOnTheRetryLeavesTheOutcomeUnknown() throws IOException {
    TreePath path = ann.resolve("revoked");
    proxy.dropNextReply(
        () -> {
          admin.tokens().revoke(token.id());
          return null;
        });

    assertThatExceptionOfType(OutcomeUnknownException.class)
        .isThrownBy(() -> ann.mkdirs(path))
        .withMessageContaining("may have been made")
        .withCauseInstanceOf(AccessControlException.class);
    assertThat(admin.find(path)).isPresent();
    Probe.assertDenied(() -> ann.mkdirs(ann.resolve("later")));
  }

  @Test
  void interruptBeforeTheRetryLeavesTheOutcomeUnknown() throws IOException {
    TreePath path = ann.resolve("interrupted");
    Thread caller = Thread.currentThread();
    proxy.dropNextReply(
        () -> {
          caller.interrupt();
          return null;
        });

    try {
      assertThatExceptionOfType(OutcomeUnknownException.class)
          .isThrownBy(() -> ann.mkdirs(path))
          .withCauseInstanceOf(InterruptedIOException.class);
    } finally {
      assertThat(Thread.interrupted()).isTrue();
    }
    assertThat(admin.find(path)).isPresent();
  }

  @Test
  void refusalOfTheEditItselfIsCertainOnTheRetry() {
    proxy.dropNextReply(() -> null);

    Probe.assertDenied(() -> ann.mkdirs(TreePath.of("not-hers")));
  }

  @Test
  void editThatOnlyAStandbySawWasNotMade() throws IOException {
    Configuration configuration = cluster.configuration();
    configuration.set("keep.controller.address", "127.0.0.1:0");
    try (Controller standby = Controller.start(configuration)) {
      configuration.set("keep.controllers", standby.uri().toString());
      configuration.set("keep.call.patience", "100ms");
      try (Keep keep = Keep.connect(configuration)) {
        assertThatExceptionOfType(UnreachableException.class)
            .isThrownBy(() -> keep.mkdirs(TreePath.of("never")));
      }
    }
  }
}
