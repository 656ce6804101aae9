package org.freefactory.blockserver;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import java.io.Closeable;
import java.io.IOException;
import java.net.URI;
import java.time.Duration;
import java.util.concurrent.CountDownLatch;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.net.NetworkTopology;
import org.freefactory.blocks.BlockCalls;
import org.freefactory.blocks.BlockSettings;
import org.freefactory.blocks.Server;
import org.freefactory.blocks.wire.Announcement;
import org.freefactory.blocks.wire.Welcome;
import org.freefactory.rpc.Caller;
import org.freefactory.rpc.RpcSettings;
import org.freefactory.rpc.UnreachableException;
import org.freefactory.volumes.Volumes;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Tells the controller that this server is live, again and again, and at last that it stops. */
final class Announcer implements Closeable {
  private static final Logger LOG = LoggerFactory.getLogger(Announcer.class);
  private static final long RETRY_MILLIS = 200;

  private final Caller controllers;
  private final Volumes volumes;
  private final URI uri;
  private final String host;
  private final String rack;
  private final long started = System.currentTimeMillis();
  private final CountDownLatch stopping = new CountDownLatch(1);
  private boolean welcomed;

  Announcer(Configuration configuration, Volumes volumes, URI uri) throws IOException {
    this.volumes = volumes;
    this.uri = uri;
    host = orElse(BlockSettings.HOST.from(configuration), uri.getHost());
    rack = orElse(BlockSettings.RACK.from(configuration), NetworkTopology.DEFAULT_RACK);
    // A controller that hangs must not keep its successor from hearing of this server in time.
    Configuration brisk = new Configuration(configuration);
    brisk.set(RpcSettings.TIMEOUT.name(), "5s");
    controllers = Caller.toControllers(brisk);
  }

  private static String orElse(String value, String fallback) {
    return value.isEmpty() ? fallback : value;
  }

  /** Tries once before it returns, and throws if the controller's answer is no. */
  void start() throws IOException {
    long pause = firstAnnouncement();
    Thread thread = new Thread(() -> repeat(pause), "keep-announcer");
    thread.setDaemon(true);
    thread.start();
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
          pause = RETRY_MILLIS;
          if (!e.toString().equals(lastProblem)) {
            lastProblem = e.toString();
            LOG.warn("{} is not announced, and keeps trying: {}", volumes.serverId(), lastProblem);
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
    Welcome welcome = tell("");
    volumes.join(welcome.getClusterId());
    welcomed = true;
    return welcome.getHeartbeatMillis();
  }

  private Welcome tell(String absence) throws IOException {
    Server self =
        new Server(
            volumes.serverId(), uri, host, rack, volumes.capacity(), volumes.used(), absence);
    return controllers.call(
        BlockCalls.ANNOUNCE,
        new Announcement(volumes.clusterId(), started, self.toWire()),
        Duration.ZERO);
  }

  @Override
  public void close() throws IOException {
    stopping.countDown();
    synchronized (this) {
      try (controllers) {
        if (welcomed) {
          tell("stopped");
        }
      } catch (UnreachableException e) {
        LOG.debug("No controller heard that {} stops; silence will tell", volumes.serverId(), e);
      }
    }
  }
}
