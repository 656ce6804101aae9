package org.freefactory.blocks;

import java.io.IOException;
import org.freefactory.manifest.Md5;

/** Other bytes are stored under the same MD5. They are unharmed, and trying again cannot help. */
public final class CollisionException extends IOException {
  private static final long serialVersionUID = 1;

  public CollisionException(Md5 md5) {
    super("MD5 collision: a different block is already stored as " + md5);
  }
}
