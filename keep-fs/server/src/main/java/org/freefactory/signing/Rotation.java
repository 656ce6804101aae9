package org.freefactory.signing;

import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.apache.hadoop.conf.Configuration;
import org.freefactory.access.AccessSettings;
import org.freefactory.access.wire.KeyRing;
import org.freefactory.access.wire.SigningKey;
import org.freefactory.journal.Znodes;
import org.freefactory.keep.GarbageSettings;
import org.freefactory.rpc.Codec;

/**
 * Keeps the cluster's ring of keys in ZooKeeper. Safe for use by many threads.
 *
 * <p>The ring always has the next key, so block servers know that long before it signs. An old key
 * stays until nothing that it signed can be valid. So no rotation, and no failover, is noticed.
 */
public final class Rotation {
  private static final String PATH = "/signing-keys";
  private static final int FORMAT = 1;
  private static final int MOST_KEYS = 1000;
  private static final Duration LEAST_WRITE_LIFE = Duration.ofDays(14);

  private final Znodes znodes;
  private final String authentication;
  private final long period;
  private final long readMillis;
  private final long writeMillis;
  private volatile KeyRing ring;
  private volatile Signer signer;

  /** Reads the ring, or makes one. */
  public Rotation(Znodes znodes, Configuration configuration) throws IOException {
    this.znodes = znodes;
    authentication = AccessSettings.AUTHENTICATION.from(configuration).name();
    period = SigningSettings.ROTATION.from(configuration).toMillis();
    readMillis = SigningSettings.LIFE.from(configuration).toMillis();
    if (period < 1000 || readMillis < 1000) {
      throw new IllegalArgumentException(
          "The settings "
              + SigningSettings.LIFE
              + " and "
              + SigningSettings.ROTATION
              + " must be 1s or more");
    }
    long unreferenced =
        GarbageSettings.GRACE
            .from(configuration)
            .plus(GarbageSettings.TRASH.from(configuration))
            .toMillis();
    writeMillis = Math.max(Math.max(unreferenced, LEAST_WRITE_LIFE.toMillis()), readMillis);
    znodes.createIfAbsent(PATH, new byte[0]);
    ring = advance(/* keepOld= */ true);
    signer = new Signer(ring);
  }

  public Signer signer() {
    return signer;
  }

  /** Returns the ring for a block server, with a new key if one is due. */
  public synchronized KeyRing ring() throws IOException {
    if (lacksNextKey(ring.getKeys())) {
      ring = advance(/* keepOld= */ true);
      signer = new Signer(ring);
    }
    return ring;
  }

  /** Replaces every key. Block servers learn of it with their next announcement. */
  public synchronized void voidAll() throws IOException {
    ring = advance(/* keepOld= */ false);
    signer = new Signer(ring);
  }

  private static boolean lacksNextKey(List<SigningKey> keys) {
    return keys.get(keys.size() - 1).getFrom() <= System.currentTimeMillis();
  }

  private KeyRing advance(boolean keepOld) throws IOException {
    Znodes.Value stored = znodes.read(PATH).orElseThrow();
    List<SigningKey> keys = new ArrayList<>(keepOld ? usable(stored.data()) : List.of());
    long now = System.currentTimeMillis();
    if (keys.isEmpty()) {
      keys.add(Signer.newKey(0));
    }
    if (lacksNextKey(keys)) {
      keys.add(Signer.newKey(now + period));
    }
    while (keys.size() > MOST_KEYS || keys.get(1).getFrom() + writeMillis < now) {
      keys.remove(0);
    }
    KeyRing next = new KeyRing(FORMAT, authentication, readMillis, writeMillis, List.copyOf(keys));
    znodes.multi(
        List.of(
            znodes.set(PATH, Codec.of(KeyRing.class).encodeWithSchema(next), stored.version())));
    return next;
  }

  /**
   * While names were believed, anyone could have the keys. So none outlasts a change of the mode.
   */
  private List<SigningKey> usable(byte[] data) throws IOException {
    if (data.length == 0) {
      return List.of();
    }
    KeyRing stored = Codec.of(KeyRing.class).decode(data);
    Znodes.checkFormat(PATH, stored.getFormat(), FORMAT);
    return stored.getAuthentication().equals(authentication) ? stored.getKeys() : List.of();
  }
}
