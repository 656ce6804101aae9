package org.freefactory.rights;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import java.io.Closeable;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.apache.commons.codec.digest.DigestUtils;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.util.Daemon;
import org.freefactory.access.wire.KeyClaim;
import org.freefactory.journal.Znodes;
import org.freefactory.keep.GarbageSettings;
import org.freefactory.keep.KeepPaths;
import org.freefactory.manifest.Key;
import org.freefactory.manifest.TreePath;
import org.freefactory.rpc.Codec;
import org.freefactory.tree.Directory;
import org.freefactory.tree.Namespace;
import org.freefactory.tree.Views;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Remembers who has had a key's data in hand, and where it has been seen in the tree. That cannot
 * be worked out from a key. Safe for use by many threads.
 *
 * <p>A claim lasts for as long as its key can without a reference, and after that while one of its
 * paths still has the key.
 */
public final class KeyClaims implements Closeable {
  private static final Logger LOG = LoggerFactory.getLogger(KeyClaims.class);
  private static final String ROOT = "/keys";
  private static final int FORMAT = 1;
  private static final int MOST_PATHS = 16;
  private static final Duration PRUNING = Duration.ofHours(6);

  /** A claim that is younger than this is not written again. */
  private static final long FRESH_MILLIS = Duration.ofHours(1).toMillis();

  private final Znodes znodes;
  private final Supplier<Namespace> tree;
  private final Views views;
  private final long lifeMillis;
  private final Codec<KeyClaim> codec = Codec.of(KeyClaim.class);
  private final Object[] locks = Stream.generate(Object::new).limit(64).toArray();
  private final ScheduledExecutorService timer =
      Executors.newSingleThreadScheduledExecutor(new Daemon.DaemonFactory());

  @SuppressWarnings("FutureReturnValueIgnored") // The task deals with its own failures.
  public KeyClaims(
      Znodes znodes, Configuration configuration, Supplier<Namespace> tree, Views views) {
    this.znodes = znodes;
    this.tree = tree;
    this.views = views;
    lifeMillis =
        GarbageSettings.GRACE
                .from(configuration)
                .plus(GarbageSettings.TRASH.from(configuration))
                .toMillis()
            + FRESH_MILLIS;
    timer.scheduleWithFixedDelay(
        this::pruneQuietly, PRUNING.toMillis() / 6, PRUNING.toMillis(), MILLISECONDS);
  }

  /**
   * Notes that a user has stored a key's data, and so may read it whatever happens to its paths.
   *
   * @param path a directory that has the key, or is about to; or null
   */
  public void add(Key key, String user, @Nullable TreePath path) throws IOException {
    add(key, user, path, /* stored= */ true, /* foreign= */ false);
  }

  /** Notes that a user was told a directory's key, which gives no more than that directory does. */
  public void addSeen(Key key, String user, Spot directory) throws IOException {
    if (!directory.path().equals(KeepPaths.of(key))) {
      add(key, user, directory.path(), /* stored= */ false, /* foreign= */ !directory.isOwn());
    }
  }

  private void add(Key key, String user, @Nullable TreePath path, boolean stored, boolean foreign)
      throws IOException {
    String znode = path(key, user);
    long now = System.currentTimeMillis();
    synchronized (lock(key)) {
      Optional<KeyClaim> old = read(znode);
      List<String> paths = new ArrayList<>(old.map(KeyClaim::getPaths).orElse(List.of()));
      boolean news = path != null && !paths.contains(KeepPaths.absolute(path));

      if (path != null && news) {
        paths.add(0, KeepPaths.absolute(path));
      }
      boolean wasStored = old.filter(KeyClaims::isStored).isPresent();
      boolean wasForeign = old.map(KeyClaim::getForeign).orElse(true);
      if (news
          || (wasForeign && !foreign)
          || (stored && !wasStored)
          || old.isEmpty()
          || old.get().getTime() < now - FRESH_MILLIS) {
        znodes.put(
            znode,
            codec.encodeWithSchema(
                new KeyClaim(
                    FORMAT,
                    user,
                    now,
                    paths.subList(0, Math.min(paths.size(), MOST_PATHS)),
                    stored || wasStored,
                    foreign && wasForeign)));
      }
    }
  }

  Optional<KeyClaim> find(Key key, String user) throws IOException {
    return read(path(key, user));
  }

  /** A claim without a path can only have come from storing, whatever its age. */
  static boolean isStored(KeyClaim claim) {
    return claim.getStored() || claim.getPaths().isEmpty();
  }

  /**
   * Lists the directories, versions and snapshots that have a key, of those that anyone has noted.
   */
  List<TreePath> places(Key key) throws IOException {
    List<TreePath> places = new ArrayList<>();
    for (String child : znodes.children(path(key))) {
      places.addAll(
          places(key, read(path(key) + "/" + child).map(KeyClaim::getPaths).orElse(List.of())));
    }
    return places;
  }

  private List<TreePath> places(Key key, List<String> paths) throws IOException {
    List<TreePath> places = new ArrayList<>();
    for (String text : paths) {
      TreePath path = KeepPaths.parse(text);
      if (KeepPaths.keyOf(path).isEmpty()
          && views.find(tree.get(), path) instanceof Directory directory) {
        places.addAll(earlierStates(key, path, directory));
        if (directory.contents().key().equals(key)) {
          places.add(path);
        }
      }
    }
    return places;
  }

  /** Lists a directory's versions and snapshots that have a key. */
  static List<TreePath> earlierStates(Key key, TreePath path, Directory directory) {
    return directory.history().all().entrySet().stream()
        .filter(state -> state.getValue().getTree().getKey().equals(key.toString()))
        .map(state -> path.child(KeepPaths.SNAPSHOTS).child(state.getKey()))
        .toList();
  }

  private Optional<KeyClaim> read(String znode) throws IOException {
    Optional<Znodes.Value> stored = znodes.read(znode);
    if (stored.isEmpty()) {
      return Optional.empty();
    }
    KeyClaim claim = codec.decode(stored.get().data());
    Znodes.checkFormat(znode, claim.getFormat(), FORMAT);
    return Optional.of(claim);
  }

  private void pruneQuietly() {
    try {
      prune(System.currentTimeMillis());
    } catch (IOException | RuntimeException e) {
      LOG.warn("Cannot drop the claims on old keys: {}", e.toString());
    }
  }

  void prune(long now) throws IOException {
    for (String shard : znodes.children(ROOT)) {
      for (String name : znodes.children(ROOT + "/" + shard)) {
        prune(Key.parse(name), now);
      }
    }
  }

  private void prune(Key key, long now) throws IOException {
    synchronized (lock(key)) {
      for (String child : znodes.children(path(key))) {
        Optional<KeyClaim> claim = read(path(key) + "/" + child);
        if (claim.isPresent()
            && claim.get().getTime() < now - lifeMillis
            && places(key, claim.get().getPaths()).isEmpty()) {
          znodes.deleteIfPresent(path(key) + "/" + child);
        }
      }
      if (znodes.children(path(key)).isEmpty()) {
        znodes.deleteIfPresent(path(key));
      }
    }
  }

  private Object lock(Key key) {
    return locks[Math.floorMod(key.hashCode(), locks.length)];
  }

  private static String path(Key key) {
    return ROOT + "/" + key.toString().substring(0, 3) + "/" + key;
  }

  private static String path(Key key, String user) {
    return path(key) + "/" + DigestUtils.sha256Hex(user).substring(0, 32);
  }

  @Override
  public void close() {
    timer.shutdownNow();
  }
}
