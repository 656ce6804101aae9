package org.freefactory.signing;

import java.time.Duration;
import org.freefactory.settings.Setting;

/** How long signatures and their keys last. */
public final class SigningSettings {
  public static final Setting<Duration> LIFE =
      Setting.duration(
          "keep.signature.life",
          "1h",
          "How long a pass, or a permit to read, is good for. Clients renew them. A right that is taken away can be used for this long.");

  public static final Setting<Duration> ROTATION =
      Setting.duration(
          "keep.signature.rotation", "10h", "How long one key signs before the next takes over.");

  private SigningSettings() {}
}
