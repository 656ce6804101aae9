package org.freefactory.journal;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.apache.curator.framework.CuratorFramework;
import org.apache.curator.framework.api.transaction.CuratorOp;
import org.apache.zookeeper.KeeperException;
import org.apache.zookeeper.data.Stat;
import org.freefactory.rpc.UnavailableException;

/**
 * The few ZooKeeper operations that a controller uses. Any failure is an {@link
 * UnavailableException}, after which a write may or may not have happened.
 */
public final class Znodes {
  /** A znode's data, and the version that a compare-and-set must name. */
  @SuppressWarnings("ArrayRecordComponent") // Never compared.
  public record Value(byte[] data, int version) {}

  private final CuratorFramework curator;

  public Znodes(CuratorFramework curator) {
    this.curator = curator;
  }

  public Optional<Value> read(String path) throws IOException {
    return run(
        () -> {
          try {
            Stat stat = new Stat();
            byte[] data = curator.getData().storingStatIn(stat).forPath(path);
            return Optional.of(new Value(data, stat.getVersion()));
          } catch (KeeperException.NoNodeException e) {
            return Optional.empty();
          }
        });
  }

  /** Reads znodes that exist, without waiting for one before asking for the next. */
  public List<byte[]> readAll(List<String> paths) throws IOException {
    return run(
        () -> {
          List<CompletableFuture<byte[]>> replies = new ArrayList<>();
          for (String path : paths) {
            CompletableFuture<byte[]> reply = new CompletableFuture<>();
            replies.add(reply);
            curator
                .getData()
                .inBackground(
                    (client, event) -> {
                      KeeperException.Code code = KeeperException.Code.get(event.getResultCode());
                      if (code == KeeperException.Code.OK) {
                        reply.complete(event.getData());
                      } else {
                        reply.completeExceptionally(KeeperException.create(code, path));
                      }
                    })
                .forPath(path);
          }
          List<byte[]> data = new ArrayList<>();
          for (CompletableFuture<byte[]> reply : replies) {
            data.add(reply.get(1, TimeUnit.MINUTES));
          }
          return data;
        });
  }

  /** A znode that does not exist has none. */
  public List<String> children(String path) throws IOException {
    return run(
        () -> {
          try {
            return curator.getChildren().forPath(path);
          } catch (KeeperException.NoNodeException e) {
            return List.of();
          }
        });
  }

  /** Writes a znode whatever it holds, and makes it and its parents if need be. */
  public void put(String path, byte[] data) throws IOException {
    run(() -> curator.create().orSetData().creatingParentsIfNeeded().forPath(path, data));
  }

  /** Creates a znode and its parents, unless it is there already. */
  public void createIfAbsent(String path, byte[] data) throws IOException {
    run(
        () -> {
          try {
            return curator.create().creatingParentsIfNeeded().forPath(path, data);
          } catch (KeeperException.NodeExistsException e) {
            return path;
          }
        });
  }

  public void deleteIfPresent(String path) throws IOException {
    run(() -> curator.delete().quietly().forPath(path));
  }

  /** Deletes a znode, unless it has children or has been written since it had this version. */
  void deleteIfUnchanged(String path, int version) throws IOException {
    run(
        () -> {
          try {
            return curator.delete().quietly().withVersion(version).forPath(path);
          } catch (KeeperException.BadVersionException | KeeperException.NotEmptyException e) {
            return path;
          }
        });
  }

  /** Writes a znode whatever its version, and returns the new one. */
  int touch(String path) throws IOException {
    return run(() -> curator.setData().forPath(path, new byte[0]).getVersion());
  }

  CuratorOp check(String path, int version) throws IOException {
    return run(() -> curator.transactionOp().check().withVersion(version).forPath(path));
  }

  CuratorOp create(String path, byte[] data) throws IOException {
    return run(() -> curator.transactionOp().create().forPath(path, data));
  }

  public CuratorOp set(String path, byte[] data, int version) throws IOException {
    return run(() -> curator.transactionOp().setData().withVersion(version).forPath(path, data));
  }

  CuratorOp delete(String path) throws IOException {
    return run(() -> curator.transactionOp().delete().forPath(path));
  }

  /** Applies all of the operations or none. */
  public void multi(List<CuratorOp> operations) throws IOException {
    run(() -> curator.transaction().forOperations(operations));
  }

  /** Refuses a record that a later release wrote. */
  public static void checkFormat(String path, int found, int known) throws IOException {
    if (found > known) {
      throw new IOException(
          "The znode " + path + " has format " + found + ", and this release reads up to " + known);
    }
  }

  private static <T> T run(Callable<T> operation) throws IOException {
    try {
      return operation.call();
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new UnavailableException("Interrupted while waiting for ZooKeeper", e);
    } catch (Exception e) {
      throw new UnavailableException("ZooKeeper failed: " + e.getMessage(), e);
    }
  }
}
