package org.freefactory.volumes;

import static java.util.Comparator.comparingLong;
import static org.apache.http.HttpStatus.SC_INSUFFICIENT_STORAGE;

import java.io.Closeable;
import java.io.IOException;
import java.nio.file.FileStore;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import org.freefactory.blocks.Refusal;
import org.freefactory.manifest.Md5;

/** A server's volumes: that they belong together, and which of them takes the next block. */
public final class Volumes implements Closeable {
  private final List<Volume> all = new ArrayList<>();
  private volatile Label label = new Label("", "");

  private Volumes() {}

  /**
   * Opens the directories, and formats those that are new.
   *
   * @param serverId takes over the volumes of any server of the cluster. If it is empty, the id is
   *     the one on the volumes, or else a new one.
   * @throws IOException if a volume is in use, of a newer format, or does not belong with the
   *     others
   */
  public static Volumes open(List<Path> directories, Quota quota, String serverId)
      throws IOException {
    Volumes volumes = new Volumes();
    try {
      Map<FileStore, Disk> disks = new HashMap<>();
      for (Path directory : directories) {
        Path root = Files.createDirectories(directory).toRealPath();
        volumes.all.add(
            new Volume(root, disks.computeIfAbsent(Files.getFileStore(root), Disk::new), quota));
      }
      Label label = volumes.commonLabel(serverId);
      for (Volume volume : volumes.all) {
        volume.prepare();
      }
      volumes.relabel(label);
      return volumes;
    } catch (IOException e) {
      volumes.close();
      throw e instanceof FileSystemException ? new IOException("Cannot use a volume: " + e, e) : e;
    }
  }

  private Label commonLabel(String wantedId) throws IOException {
    String server = wantedId;
    String cluster = "";
    for (Volume volume : all) {
      Optional<Label> found = Label.read(volume.root());
      if (found.isPresent()) {
        if (wantedId.isEmpty()) {
          server = agree(volume, "server", found.get().serverId(), server);
        }
        cluster = agree(volume, "cluster", found.get().clusterId(), cluster);
      }
    }
    return new Label(
        server.isEmpty() ? "keep-" + UUID.randomUUID().toString().substring(0, 8) : server,
        cluster);
  }

  private static String agree(Volume volume, String what, String found, String expected)
      throws IOException {
    if (!found.isEmpty() && !expected.isEmpty() && !found.equals(expected)) {
      throw new IOException(
          "The volume %s belongs to the %s %s, not to %s"
              .formatted(volume.root(), what, found, expected));
    }
    return found.isEmpty() ? expected : found;
  }

  private void relabel(Label next) throws IOException {
    for (Volume volume : all) {
      if (!Label.read(volume.root()).equals(Optional.of(next))) {
        next.write(volume);
      }
    }
    label = next;
  }

  public String serverId() {
    return label.serverId();
  }

  /** Empty until {@link #join} has been called once in the life of the volumes. */
  public String clusterId() {
    return label.clusterId();
  }

  /** Marks the volumes as this cluster's, for good. */
  public void join(String clusterId) throws IOException {
    if (!clusterId.equals(clusterId())) {
      relabel(new Label(serverId(), agree(all.get(0), "cluster", clusterId(), clusterId)));
    }
  }

  /** The bytes that the volumes can hold. A disk that several share counts once. */
  public long capacity() throws IOException {
    Map<Disk, Long> perDisk = new HashMap<>();
    for (Volume volume : all) {
      long sum = perDisk.getOrDefault(volume.disk(), 0L) + volume.capacity();
      perDisk.put(volume.disk(), Math.min(sum, volume.disk().size()));
    }
    return perDisk.values().stream().mapToLong(Long::longValue).sum();
  }

  public long used() {
    return all.stream().mapToLong(Volume::used).sum();
  }

  Optional<Copy> find(Md5 md5) {
    for (Volume volume : all) {
      Optional<Copy> copy = volume.find(md5);
      if (copy.isPresent()) {
        return copy;
      }
    }
    return Optional.empty();
  }

  void list(String prefix, BlockStore.Visitor visitor) throws IOException {
    for (Volume volume : all) {
      volume.list(prefix, visitor);
    }
  }

  /** Starts a write on the least busy volume that has room, or of those, on the emptiest. */
  Arrival admit(long bytes) throws IOException {
    record Offer(Volume volume, long busy, long room, long used) {}
    Volume chosen;
    synchronized (this) {
      List<Offer> offers = new ArrayList<>();
      for (Volume volume : all) {
        offers.add(new Offer(volume, volume.promised(), volume.room(), volume.used()));
      }
      chosen =
          offers.stream()
              .filter(offer -> offer.room() >= bytes)
              .min(
                  comparingLong(Offer::busy)
                      .thenComparingLong(offer -> -offer.room())
                      .thenComparingLong(Offer::used))
              .orElseThrow(() -> full(bytes))
              .volume();
      chosen.promise(bytes);
    }
    return new Arrival(chosen, bytes);
  }

  static Refusal full(long bytes) {
    return new Refusal(SC_INSUFFICIENT_STORAGE, "full: no room for " + bytes + " bytes");
  }

  @Override
  public void close() throws IOException {
    for (Volume volume : all) {
      volume.close();
    }
  }
}
