package org.freefactory.rights;

import java.io.FileNotFoundException;
import java.io.IOException;
import org.freefactory.access.Identity;
import org.freefactory.keep.KeepPaths;
import org.freefactory.manifest.Key;
import org.freefactory.tree.Namespace;
import org.freefactory.tree.Walk;

/** Tells a reader who misses a block of a key whether that is because the key has expired. */
public final class KeyExpiry {
  private final Sight sight;
  private final KeyClaims claims;

  public KeyExpiry(Sight sight, KeyClaims claims) {
    this.sight = sight;
    this.claims = claims;
  }

  /** Whether nothing keeps the key's blocks. It is false of a key that the caller may not read. */
  public boolean hasExpired(Identity caller, Namespace tree, Key key) throws IOException {
    try {
      sight.checkSource(caller, tree, KeepPaths.of(key));
    } catch (FileNotFoundException e) {
      return false;
    }
    return claims.places(key).isEmpty()
        && Walk.names(tree.root()).stream()
            .allMatch(name -> KeyClaims.earlierStates(key, name.path(), name.inode()).isEmpty());
  }
}
