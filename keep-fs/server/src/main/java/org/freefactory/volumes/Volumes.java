package org.freefactory.volumes;

import static java.util.Comparator.comparingLong;
import static org.apache.http.HttpStatus.SC_INSUFFICIENT_STORAGE;
import static org.apache.http.HttpStatus.SC_SERVICE_UNAVAILABLE;

import java.io.Closeable;
import java.io.IOException;
import java.nio.file.FileStore;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.locks.Lock;
import java.util.function.ToLongFunction;
import org.apache.hadoop.util.functional.ConsumerRaisingIOE;
import org.freefactory.blocks.Refusal;
import org.freefactory.blocks.StoredCopy;
import org.freefactory.blocks.wire.VolumeInfo;
import org.freefactory.manifest.Md5;

/**
 * A server's volumes: that they belong together, which of them work, and which takes the next
 * block. To all other code, the blocks of a volume that has failed are simply not there.
 */
public final class Volumes implements Closeable {
  /** Why a server that runs is of no use. */
  public static final String NONE_WORKS = "all its volumes have failed";

  private final List<Bay> bays = new ArrayList<>();
  private final Quota quota;
  private volatile Label label = new Label("", "");

  private Volumes(Quota quota) {
    this.quota = quota;
  }

  /**
   * Opens the directories, and formats those that are new. Any that does not work is left out.
   *
   * @param serverId takes over the volumes of any server of the cluster. If it is empty, the id is
   *     the one on the volumes, or else a new one.
   * @throws IOException if none works, or one is in use, of a newer format, or does not belong with
   *     the others
   */
  public static Volumes open(List<Path> directories, Quota quota, String serverId)
      throws IOException {
    Volumes volumes = new Volumes(quota);
    Map<FileStore, Lock> turns = new ConcurrentHashMap<>();
    directories.forEach(directory -> volumes.bays.add(new Bay(directory, quota, turns)));
    try {
      Label label = volumes.openAll(serverId);
      volumes.eachOrFail(Volume::prepare);
      volumes.relabel(label);
      if (volumes.working().isEmpty()) {
        throw new IOException("Cannot use a volume: " + String.join("; ", volumes.problems()));
      }
      return volumes;
    } catch (IOException e) {
      volumes.close();
      throw e;
    }
  }

  private Label openAll(String wantedId) throws IOException {
    String server = wantedId;
    String cluster = "";
    for (Bay bay : bays) {
      Optional<Label> found = Optional.empty();
      try {
        found = bay.open();
      } catch (Volume.InUseException | Label.NewerFormatException e) {
        throw e;
      } catch (IOException e) {
        bay.fail(e);
      }
      if (found.isPresent()) {
        if (wantedId.isEmpty()) {
          server = agree(bay, "server", found.get().serverId(), server);
        }
        cluster = agree(bay, "cluster", found.get().clusterId(), cluster);
      }
    }
    return new Label(
        server.isEmpty() ? "keep-" + UUID.randomUUID().toString().substring(0, 8) : server,
        cluster);
  }

  private static String agree(Bay bay, String what, String found, String expected)
      throws IOException {
    if (!found.isEmpty() && !expected.isEmpty() && !found.equals(expected)) {
      throw new IOException(
          "The volume %s belongs to the %s %s, not to %s"
              .formatted(bay.directory(), what, found, expected));
    }
    return found.isEmpty() ? expected : found;
  }

  private void relabel(Label next) {
    eachOrFail(
        volume -> {
          if (!Label.read(volume.root()).equals(Optional.of(next))) {
            next.write(volume);
          }
        });
    label = next;
  }

  private void eachOrFail(ConsumerRaisingIOE<Volume> step) {
    for (Bay bay : bays) {
      try {
        Optional<Volume> volume = bay.volume();
        if (volume.isPresent()) {
          step.accept(volume.get());
        }
      } catch (IOException e) {
        bay.fail(e);
      }
    }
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
      relabel(new Label(serverId(), agree(bays.get(0), "cluster", clusterId(), clusterId)));
    }
  }

  List<Bay> bays() {
    return bays;
  }

  List<Volume> working() {
    List<Volume> working = new ArrayList<>(bays.size());
    bays.forEach(bay -> bay.volume().ifPresent(working::add));
    return working;
  }

  private List<Volume> writable() {
    return working().stream().filter(Volume::isWritable).toList();
  }

  public boolean anyWorks() {
    return !working().isEmpty();
  }

  /** Returns a line for each volume that is out of service, or cannot be written. */
  public List<String> problems() {
    return bays.stream().flatMap(bay -> bay.problem().stream()).toList();
  }

  public List<VolumeInfo> describe() {
    List<VolumeInfo> all = new ArrayList<>();
    for (Bay bay : bays) {
      Optional<Space> space = bay.volume().map(Volume::space);
      all.add(
          new VolumeInfo(
              bay.directory().toString(),
              space.map(Space::capacity).orElse(0L),
              space.map(Space::used).orElse(0L),
              bay.problem().orElse("")));
    }
    return all;
  }

  /** How often a volume has been taken out of service, or has ceased to be writable. */
  public int failures() {
    int failures = 0;
    for (Bay bay : bays) {
      failures += bay.failures();
    }
    return failures;
  }

  /** Tries each volume, and takes those that do not work out of service. */
  public void probe() {
    bays.forEach(bay -> bay.probe(label));
  }

  Label label() {
    return label;
  }

  /** The bytes that the volumes can hold. */
  public long capacity() {
    return sumByDisk(working(), Space::capacity, Disk::size);
  }

  /** The bytes that they would still take. */
  public long free() {
    return sumByDisk(
        writable(),
        space -> Math.max(space.room(), 0),
        disk -> Math.max(disk.free() - quota.reserve(), 0));
  }

  /** The least that any of their disks has free, for all its users. */
  public long leastFreeOnDisk() {
    return working().stream()
        .mapToLong(volume -> volume.disk().free())
        .min()
        .orElse(Long.MAX_VALUE);
  }

  /** A disk that several volumes share counts once. */
  private static long sumByDisk(
      List<Volume> volumes, ToLongFunction<Space> each, ToLongFunction<Disk> most) {
    Map<FileStore, Long> perDisk = new HashMap<>();
    for (Volume volume : volumes) {
      long sum =
          perDisk.getOrDefault(volume.disk().device(), 0L) + each.applyAsLong(volume.space());
      perDisk.put(volume.disk().device(), Math.min(sum, most.applyAsLong(volume.disk())));
    }
    return perDisk.values().stream().mapToLong(Long::longValue).sum();
  }

  public long used() {
    return working().stream().mapToLong(volume -> volume.space().used()).sum();
  }

  /** If several volumes have a block, the first hides the others, here and in {@link #list}. */
  Optional<Copy> find(Md5 md5) {
    for (Volume volume : working()) {
      Optional<Copy> copy = volume.find(md5);
      if (copy.isPresent()) {
        return copy;
      }
    }
    return Optional.empty();
  }

  Collection<StoredCopy> list(String shelf, String prefix) throws IOException {
    Map<Md5, StoredCopy> copies = new HashMap<>();
    for (Bay bay : bays) {
      Optional<Volume> volume = bay.volume();
      try {
        if (volume.isPresent()) {
          volume.get().list(shelf, prefix).forEach(copies::putIfAbsent);
        }
      } catch (IOException e) {
        bay.probe(label);
        if (bay.volume().isPresent()) {
          throw e;
        }
      }
    }
    return copies.values();
  }

  /** Starts a write on the least busy volume that has room, or of those, on the emptiest. */
  Arrival admit(long bytes) throws IOException {
    record Offer(Volume volume, long busy, long room, long used) {}
    long footprint = Space.footprint(bytes);
    Volume chosen;
    synchronized (this) {
      List<Offer> offers = new ArrayList<>();
      for (Volume volume : writable()) {
        Space space = volume.space();
        offers.add(new Offer(volume, space.promised(), space.room(), space.used()));
      }
      chosen =
          offers.stream()
              .filter(offer -> offer.room() >= footprint)
              .min(
                  comparingLong(Offer::busy)
                      .thenComparingLong(offer -> -offer.room())
                      .thenComparingLong(Offer::used))
              .orElseThrow(() -> full(bytes))
              .volume();
      chosen.space().promise(footprint);
    }
    return new Arrival(chosen, footprint);
  }

  /** Words the failure of a write whose disk filled up under it. */
  Refusal filled(long bytes) {
    return free() > Space.footprint(bytes)
        ? new Refusal(SC_SERVICE_UNAVAILABLE, "a volume has just filled up; ask again")
        : full(bytes);
  }

  private Refusal full(long bytes) {
    if (anyWorks() && writable().isEmpty()) {
      return new Refusal(SC_INSUFFICIENT_STORAGE, "none of its volumes can be written");
    }
    return new Refusal(
        SC_INSUFFICIENT_STORAGE, anyWorks() ? "full: no room for " + bytes + " bytes" : NONE_WORKS);
  }

  @Override
  public void close() {
    bays.forEach(Bay::close);
  }
}
