package org.freefactory.blockserver;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import java.io.Closeable;
import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.CountDownLatch;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.security.AccessControlException;
import org.freefactory.blocks.BlockCalls;
import org.freefactory.blocks.wire.Announcement;
import org.freefactory.blocks.wire.Welcome;
import org.freefactory.rpc.Caller;
import org.freefactory.rpc.RpcSettings;
import org.freefactory.rpc.UnreachableException;
import org.freefactory.threads.Daemons;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Tells the controller that this server is live, again and again, and at last that it stops. */
final class Announcer implements Closeable {
  private static final Logger LOG = LoggerFactory.getLogger(Announcer.class);
  private static final long RETRY_MILLIS = 200;

  /** Each refusal is a line in the controller's audit log. */
  private static final long RETRY_AFTER_REFUSAL_MILLIS = 30_000;

  private final Caller controllers;
  private final String serverId;
  private final Vitals vitals;
  private final CountDownLatch stopping = new CountDownLatch(1);
  private boolean welcomed;
  private volatile boolean inTouch;

  Announcer(Configuration configuration, String serverId, Vitals vitals) throws IOException {
    this.serverId = serverId;
    this.vitals = vitals;
    // A controller that hangs must not keep its successor from hearing of this server in time.
    Configuration brisk = new Configuration(configuration);
    brisk.set(RpcSettings.TIMEOUT.name(), "5s");
    controllers = Caller.toControllers(brisk);
  }

  /** Whether the latest announcement was welcomed, which only the volumes' own cluster does. */
  boolean isInTouch() {
    return inTouch;
  }

  /** Tries once before it returns, and throws if the controller's answer is no. */
  void start() throws IOException {
    long pause = firstAnnouncement();
    Daemons.unstarted("keep-announcer", () -> repeat(pause)).start();
  }

  private long firstAnnouncement() throws IOException {
    try {
      return announce();
    } catch (UnreachableException e) {
      return RETRY_MILLIS;
    }
  }

  private void repeat(long firstPause) {
    String lastProblem = "";
    try {
      for (long pause = firstPause; !stopping.await(pause, MILLISECONDS); ) {
        try {
          pause = announce();
          lastProblem = "";
        } catch (IOException | RuntimeException e) {
          pause = e instanceof AccessControlException ? RETRY_AFTER_REFUSAL_MILLIS : RETRY_MILLIS;
          if (!e.toString().equals(lastProblem)) {
            lastProblem = e.toString();
            LOG.warn("{} is not announced, and keeps trying: {}", serverId, lastProblem);
          }
        }
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  /** Returns the pause before the next. It is synchronized so that none overtakes the farewell. */
  private synchronized long announce() throws IOException {
    if (stopping.getCount() == 0) {
      return 0;
    }
    boolean heard = false;
    try {
      Welcome welcome = tell(vitals.announcement());
      vitals.heed(welcome);
      heard = true;
      welcomed = true;
      return welcome.getHeartbeatMillis();
    } finally {
      inTouch = heard;
    }
  }

  private Welcome tell(Announcement announcement) throws IOException {
    return controllers.call(BlockCalls.ANNOUNCE, announcement, Duration.ZERO);
  }

  @Override
  public void close() throws IOException {
    stopping.countDown();
    synchronized (this) {
      try (controllers) {
        if (welcomed) {
          tell(vitals.farewell());
        }
      } catch (UnreachableException e) {
        LOG.debug("No controller heard that {} stops; silence will tell", serverId, e);
      }
    }
  }
}
