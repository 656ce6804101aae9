package org.freefactory.benchmarks.client;

import java.io.IOException;

/** Work that is ready to be timed, and the check of its result. */
record Work(Action timed, Action check) {
  static final Work NONE = new Work(() -> {}, () -> {});

  interface Action {
    void run() throws IOException, InterruptedException;
  }
}
