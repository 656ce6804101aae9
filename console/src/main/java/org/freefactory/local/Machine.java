package org.freefactory.local;

import com.sun.management.OperatingSystemMXBean;
import java.lang.management.ManagementFactory;

/** The size of a machine, and how much of it YARN may hand out. */
record Machine(int cores, long megabytes) {
  /** Half of this holds two masters, and the other half two workers, all of 1 GiB. */
  private static final int LEAST_FOR_YARN = 4096;

  private static final int KEPT_BACK = 2048;

  /** Returns this machine, or as much of it as a container's limits allow. */
  static Machine current() {
    return new Machine(
        Runtime.getRuntime().availableProcessors(),
        ManagementFactory.getPlatformMXBean(OperatingSystemMXBean.class).getTotalMemorySize()
            >> 20);
  }

  int yarnCores() {
    return Math.max(2, cores);
  }

  long yarnMegabytes() {
    return Math.max(LEAST_FOR_YARN, (megabytes * 3 / 4 - KEPT_BACK) / 1024 * 1024);
  }
}
