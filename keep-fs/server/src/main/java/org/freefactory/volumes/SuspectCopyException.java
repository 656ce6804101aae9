package org.freefactory.volumes;

import java.io.IOException;

/** A copy and its checksums disagree. Only its MD5 can tell which of them is bad. */
final class SuspectCopyException extends IOException {
  private static final long serialVersionUID = 1;

  SuspectCopyException(String symptom) {
    super(symptom);
  }
}
