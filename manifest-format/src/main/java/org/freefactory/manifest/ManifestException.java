package org.freefactory.manifest;

import java.io.IOException;

/** A text is not a manifest. The message names the line and the token, both counted from 1. */
public final class ManifestException extends IOException {
  private static final long serialVersionUID = 1;

  ManifestException(long line, long tokenNumber, String token, String problem) {
    super("Invalid manifest at line " + line + ", token " + tokenNumber + token + ": " + problem);
  }
}
