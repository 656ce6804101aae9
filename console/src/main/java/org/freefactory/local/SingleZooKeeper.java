package org.freefactory.local;

import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.Closeable;
import java.io.File;
import java.io.IOException;
import java.net.BindException;
import java.net.InetSocketAddress;
import java.nio.channels.FileChannel;
import java.nio.channels.SelectionKey;
import java.nio.channels.SocketChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.function.Consumer;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.net.NetUtils;
import org.apache.zookeeper.server.DatadirCleanupManager;
import org.apache.zookeeper.server.NIOServerCnxn;
import org.apache.zookeeper.server.NIOServerCnxnFactory;
import org.apache.zookeeper.server.ServerCnxnFactory;
import org.apache.zookeeper.server.ZooKeeperServer;
import org.freefactory.rpc.PeerAccounts;

/** A ZooKeeper of one server, which syncs every change to its disk before it replies. */
public final class SingleZooKeeper implements Closeable {
  private static final int TICK_MILLIS = 1000;
  private static final int LONGEST_SESSION_MILLIS = 120_000;
  private static final int SNAPSHOTS_KEPT = 3;
  private static final int HOURS_BETWEEN_PURGES = 1;

  static {
    // Its few clients are served by the thread that finds them ready, which saves each edit two
    // hand-overs.
    System.getProperties().putIfAbsent("zookeeper.nio.numWorkerThreads", "0");
  }

  private final FileChannel lock;
  private final ServerCnxnFactory listener;
  private final ZooKeeperServer server;
  private final DatadirCleanupManager purger;

  /**
   * Starts serving.
   *
   * @param onFailure is told if the server has to stop, as on a full disk
   */
  public SingleZooKeeper(Configuration configuration, Consumer<String> onFailure)
      throws IOException, InterruptedException {
    Path directory = directory(configuration);
    String address = ZooKeeperSettings.ADDRESS.from(configuration);
    InetSocketAddress socket =
        NetUtils.createSocketAddr(address, -1, ZooKeeperSettings.ADDRESS.name());
    // ZooKeeper has passwords of its own, so it may serve other machines in any mode.
    listener =
        configuration.getBoolean(PeerAccounts.OWNER_ONLY, false)
                && !socket.isUnresolved()
                && socket.getAddress().isLoopbackAddress()
            ? new OwnerOnlyConnectionFactory()
            : ServerCnxnFactory.createFactory();
    lock = FileChannel.open(Files.createDirectories(directory).resolve("lock"), CREATE, WRITE);
    if (lock.tryLock() == null) {
      lock.close();
      throw new IOException("Another ZooKeeper is using " + directory);
    }
    File data = directory.toFile();
    server =
        new ZooKeeperServer(data, data, TICK_MILLIS) {
          @Override
          protected void setState(State next) {
            super.setState(next);
            if (next == State.ERROR) {
              onFailure.accept("ZooKeeper has failed; is the disk of " + directory + " full?");
            }
          }
        };
    server.setMaxSessionTimeout(LONGEST_SESSION_MILLIS);
    try {
      listener.configure(socket, 0);
    } catch (BindException e) {
      throw new IOException("ZooKeeper cannot listen on " + address + ": " + e.getMessage(), e);
    }
    listener.startup(server);
    purger = new DatadirCleanupManager(data, data, SNAPSHOTS_KEPT, HOURS_BETWEEN_PURGES);
    purger.start();
  }

  private static final class OwnerOnlyConnectionFactory extends NIOServerCnxnFactory {
    /** ZooKeeper closes a channel for which this fails, and goes on. */
    @Override
    protected NIOServerCnxn createConnection(
        SocketChannel channel, SelectionKey key, SelectorThread thread) throws IOException {
      if (!PeerAccounts.isSameAccount(
          (InetSocketAddress) channel.getLocalAddress(),
          (InetSocketAddress) channel.getRemoteAddress())) {
        throw new IOException("Not from this account");
      }
      return super.createConnection(channel, key, thread);
    }
  }

  private static Path directory(Configuration configuration) throws IOException {
    String directory = ZooKeeperSettings.DIRECTORY.from(configuration);
    if (directory.isEmpty()) {
      throw new IOException("Set " + ZooKeeperSettings.DIRECTORY + " to a place for its data");
    }
    return Path.of(directory).toAbsolutePath();
  }

  public InetSocketAddress address() {
    return listener.getLocalAddress();
  }

  @Override
  public void close() throws IOException {
    try (lock) {
      purger.shutdown();
      listener.shutdown();
      server.getTxnLogFactory().close();
    }
  }
}
