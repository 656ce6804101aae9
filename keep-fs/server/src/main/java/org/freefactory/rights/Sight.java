package org.freefactory.rights;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.lang.ref.WeakReference;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import org.apache.hadoop.fs.permission.FsAction;
import org.apache.hadoop.security.AccessControlException;
import org.freefactory.access.Identity;
import org.freefactory.access.wire.KeyClaim;
import org.freefactory.keep.KeepPaths;
import org.freefactory.keep.wire.Right;
import org.freefactory.manifest.Key;
import org.freefactory.manifest.TreePath;
import org.freefactory.tree.Attributes;
import org.freefactory.tree.Contents;
import org.freefactory.tree.Directory;
import org.freefactory.tree.File;
import org.freefactory.tree.Inode;
import org.freefactory.tree.ManifestStore;
import org.freefactory.tree.Namespace;
import org.freefactory.tree.Views;
import org.freefactory.tree.Walk;

/**
 * Resolves paths for reading, as far as a caller may. A key that it may not read does not exist.
 * Safe for use by many threads.
 */
public final class Sight {
  /** What the names of the extended attributes begin with that are not for superusers alone. */
  public static final String USER_ATTRIBUTES = "user.";

  private record Reader(Identity caller, Key key) {}

  /**
   * Why a caller could read a key. It holds for as long as the same inode is met with the same
   * grants.
   *
   * @param history for a version or snapshot, the directory on whose present state that depended
   */
  private record Ground(
      TreePath path,
      WeakReference<Contents> contents,
      Attributes attributes,
      List<Spot.Held> grants,
      boolean sheltered,
      WeakReference<Directory> history) {}

  private final Supplier<Namespace> tree;
  private final Views views;
  private final KeyClaims claims;
  private final Cache<Reader, Ground> grounds = newCache();
  private final Cache<Reader, Boolean> claimed = newCache();

  public Sight(Supplier<Namespace> tree, Views views, KeyClaims claims) {
    this.tree = tree;
    this.views = views;
    this.claims = claims;
  }

  private static <V> Cache<Reader, V> newCache() {
    return Caffeine.newBuilder()
        .maximumSize(10_000)
        .expireAfterWrite(Duration.ofMinutes(10))
        .build();
  }

  /**
   * Returns what is at a path, if anything.
   *
   * @throws AccessControlException if the caller may not go there
   */
  public Optional<Spot> find(Identity caller, Namespace state, TreePath path) throws IOException {
    Optional<Key> key = KeepPaths.keyOf(path);
    if (key.isPresent()) {
      Inode inode = mayRead(caller, state, key.get()) ? views.find(state, path) : null;
      return Optional.ofNullable(inode).map(found -> Spot.underKey(caller, path, found));
    }
    List<Spot> spots =
        Spot.along(
            caller, path, views.trail(state, path), elsewhere -> find(caller, state, elsewhere));
    Spot last = spots.get(spots.size() - 1);
    // As in HDFS, where only a superuser is told that there is nothing below a file.
    if (spots.size() <= path.depth() && last.inode() instanceof File && !caller.isSuperuser()) {
      throw new AccessControlException(KeepPaths.uri(last.path()) + " is not a directory");
    }
    return spots.size() > path.depth() ? Optional.of(spots.get(path.depth())) : Optional.empty();
  }

  /** Like {@link #find}, but says why if there is nothing. */
  public Spot existing(Identity caller, Namespace state, TreePath path) throws IOException {
    Optional<Spot> spot = find(caller, state, path);
    if (spot.isPresent()) {
      return spot.get();
    }
    checkKey(caller, state, path);
    views.existing(state, path);
    throw new FileNotFoundException("No such file or directory: " + KeepPaths.uri(path));
  }

  /** Fails unless the caller may read all of a directory, and returns that. */
  public Directory whole(Identity caller, Namespace state, TreePath path) throws IOException {
    Spot spot = existing(caller, state, path);
    if (KeepPaths.keyOf(path).isEmpty() && spot.inode() instanceof Directory) {
      spot.requireAll(FsAction.READ);
    }
    return views.directory(state, path);
  }

  /**
   * Fails unless the caller may copy a directory. A key's manifest is not read, for it may be in
   * the trash.
   */
  public void checkSource(Identity caller, Namespace state, TreePath path) throws IOException {
    if (KeepPaths.keyOf(path).isPresent()) {
      checkKey(caller, state, path);
    } else {
      whole(caller, state, path);
    }
  }

  /** Fails unless the caller may list every directory at and below a path. */
  public void checkSummary(Identity caller, TreePath path) throws IOException {
    if (!caller.isSuperuser()) {
      existing(caller, tree.get(), path).requireAll(FsAction.NONE);
    }
  }

  private void checkKey(Identity caller, Namespace state, TreePath path) throws IOException {
    Optional<Key> key = KeepPaths.keyOf(path);
    if (key.isPresent() && !mayRead(caller, state, key.get())) {
      throw ManifestStore.unknown(key.get());
    }
  }

  private boolean mayRead(Identity caller, Namespace state, Key key) throws IOException {
    if (caller.isSuperuser() || key.equals(Key.EMPTY)) {
      return true;
    }
    Reader reader = new Reader(caller, key);
    Ground known = grounds.getIfPresent(reader);
    if (claimed.getIfPresent(reader) != null
        || (known != null && stillHolds(caller, state, known))) {
      return true;
    }
    KeyClaim claim =
        caller.role() == Identity.Role.USER ? claims.find(key, caller.user()).orElse(null) : null;
    if (claim != null && KeyClaims.isStored(claim)) {
      claimed.put(reader, true);
      return true;
    }
    if (claim != null) {
      for (String seen : claim.getPaths()) {
        if (readsWhereSeen(reader, state, KeepPaths.parse(seen), claim.getForeign())) {
          return true;
        }
      }
    }
    return readsAny(reader, state, claims.places(key))
        || readsAny(reader, state, versionsWith(key, state));
  }

  /**
   * A key outlasts edits of the directory that it was asked of, but not the right to read that.
   *
   * @param foreign whether another owns the directory, who may have closed what is now gone from it
   */
  private boolean readsWhereSeen(Reader reader, Namespace state, TreePath path, boolean foreign)
      throws IOException {
    try {
      Spot spot = find(reader.caller(), state, path).orElse(null);
      if (spot == null || !(spot.inode() instanceof Directory directory)) {
        boolean gone =
            !foreign
                && KeepPaths.keyOf(path).isEmpty()
                && versionsWith(reader.key(), state).isEmpty();
        if (gone) {
          claimed.put(reader, true);
        }
        return gone;
      }
      if (!KeyClaims.earlierStates(reader.key(), path, directory).isEmpty()) {
        return false;
      }
      boolean mayLackFiles = foreign && !directory.contents().key().equals(reader.key());
      if (mayLackFiles || !readsAll(spot)) {
        Inode then = views.find(state, KeepPaths.of(reader.key()));
        if (then == null) {
          return false;
        }
        requireCommon(spot, then);
      }
      remember(reader, state, spot, directory);
      return true;
    } catch (AccessControlException e) {
      return false;
    }
  }

  private static boolean readsAll(Spot spot) throws IOException {
    try {
      spot.requireAll(FsAction.READ);
      return true;
    } catch (AccessControlException e) {
      return false;
    }
  }

  /**
   * Fails unless the caller may read all that a directory still has of an earlier state. What is
   * gone may have been closed first, so it is left to the directory's owner and to grants.
   */
  private static void requireCommon(Spot now, Inode then) throws IOException {
    now.require(now.inode() instanceof File ? FsAction.READ : FsAction.READ_EXECUTE);
    if (now.inode() instanceof Directory directory && then instanceof Directory earlier) {
      for (Map.Entry<String, Inode> entry : earlier.entries().entrySet()) {
        Inode kept = directory.entries().get(entry.getKey());
        if (kept != null && kept.getClass() == entry.getValue().getClass()) {
          requireCommon(now.child(entry.getKey(), kept), entry.getValue());
        } else if (!now.isOwn() && !now.has(Right.READ)) {
          throw now.denial(FsAction.READ);
        }
      }
    }
  }

  private void remember(Reader reader, Namespace state, Spot spot, Directory directory) {
    PresentPermissions present = spot.present();
    Directory history =
        present == null || present.lookedOutside() ? state.root() : present.directory();
    grounds.put(
        reader,
        new Ground(
            spot.path(),
            new WeakReference<>(directory.contents()),
            directory.attributes(),
            spot.grants(),
            spot.sheltered(),
            new WeakReference<>(history)));
  }

  /** Finds names that were renamed, and those of a tree that was recovered without its claims. */
  private static List<TreePath> versionsWith(Key key, Namespace state) throws IOException {
    return Walk.names(state.root()).stream()
        .flatMap(name -> KeyClaims.earlierStates(key, name.path(), name.inode()).stream())
        .toList();
  }

  private boolean readsAny(Reader reader, Namespace state, List<TreePath> places)
      throws IOException {
    for (TreePath place : places) {
      try {
        Spot spot = find(reader.caller(), state, place).orElse(null);
        if (spot != null
            && spot.inode() instanceof Directory directory
            && directory.contents().key().equals(reader.key())) {
          spot.requireAll(FsAction.READ);
          remember(reader, state, spot, directory);
          return true;
        }
      } catch (AccessControlException e) {
        // Another place may be open.
      }
    }
    return false;
  }

  private boolean stillHolds(Identity caller, Namespace state, Ground ground) throws IOException {
    try {
      Spot spot = find(caller, state, ground.path()).orElse(null);
      return spot != null
          && spot.inode() instanceof Directory directory
          && ground.contents().refersTo(directory.contents())
          && directory.attributes().equals(ground.attributes())
          && spot.grants().equals(ground.grants())
          && spot.sheltered() == ground.sheltered()
          && (spot.present() == null
              || ground.history().refersTo(spot.present().directory())
              || ground.history().refersTo(state.root()));
    } catch (AccessControlException e) {
      return false;
    }
  }
}
