package org.freefactory.faults;

import java.io.Closeable;
import java.io.IOException;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicLong;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.util.StringUtils;

/** One user of the cluster, who does one thing after another. */
abstract class Client implements Closeable {
  /** How a client meets failures. */
  enum Temper {
    /** Waits out one failure, and so must never see an error. */
    PATIENT,
    /** Gives up on a controller at once, which leaves outcomes unknown. */
    HASTY;

    Configuration applyTo(Configuration configuration) {
      if (this == HASTY) {
        configuration.set("keep.call.patience", "0s");
        configuration.set("keep.call.timeout", "1s");
      }
      return configuration;
    }
  }

  final Findings findings;
  final SplittableRandom random;
  private final Temper temper;
  private final AtomicLong successes = new AtomicLong();

  Client(Temper temper, SplittableRandom random, Findings findings) {
    this.temper = temper;
    this.random = random;
    this.findings = findings;
  }

  abstract void operate() throws IOException;

  final void step() {
    long start = System.nanoTime();
    try {
      operate();
      successes.incrementAndGet();
    } catch (IOException | RuntimeException e) {
      if (temper == Temper.HASTY && e instanceof IOException) {
        findings.count("operations that hasty clients gave up");
      } else {
        findings.breach(Findings.Breach.CLIENT_ERROR, StringUtils.stringifyException(e));
      }
    }
    findings.raise("ms for the slowest operation", (System.nanoTime() - start) / 1_000_000);
  }

  final boolean isPatient() {
    return temper == Temper.PATIENT;
  }

  final long successes() {
    return successes.get();
  }
}
