package org.freefactory.hashing;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import java.util.List;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Stream;
import org.freefactory.manifest.Md5;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Finds out whether this JVM has a {@link Kernel} that is worth using. */
final class Kernels {
  private static final Logger LOG = LoggerFactory.getLogger(Kernels.class);
  private static final String MODULE = "jdk.incubator.vector";
  private static final int TRIAL_BYTES = 4096;
  private static final int MOST_TRIALS = 3000;

  private Kernels() {}

  /**
   * Returns the vector kernel, if the JVM was started with the module or lets us load it. Loading
   * it late costs a short command nothing, and spares every command the incubator's warning.
   */
  static Optional<Kernel> load() {
    try {
      if (ModuleLayer.boot().findModule(MODULE).isEmpty()) {
        Class.forName("jdk.internal.module.Modules")
            .getMethod("loadModule", String.class)
            .invoke(null, MODULE);
      }
      return Optional.of(
          Class.forName(Kernel.class.getPackageName() + ".VectorKernel")
              .asSubclass(Kernel.class)
              .getDeclaredConstructor()
              .newInstance());
    } catch (ReflectiveOperationException | LinkageError | RuntimeException e) {
      LOG.debug("This JVM offers no Vector API, so blocks are hashed one by one", e);
      return Optional.empty();
    }
  }

  /**
   * Exercises a kernel until it is clearly faster than the JDK's digest, and returns whether it got
   * there with the same results. Before the optimising compiler has seen it, it is a hundred times
   * slower, and on some JVMs and processors it stays so.
   */
  static boolean train(Kernel kernel) {
    if (System.getProperty("java.vm.info", "").contains("emulated-client")) {
      // This JVM has only the quick compiler.
      return false;
    }
    SplittableRandom random = new SplittableRandom();
    long bestAlone = Long.MAX_VALUE;
    for (int trial = 0; trial < MOST_TRIALS; trial++) {
      List<Message> messages = Stream.generate(() -> noise(random)).limit(kernel.lanes()).toList();
      List<Job> alone = messages.stream().map(Job::new).toList();
      List<Job> together = messages.stream().map(Job::new).toList();
      bestAlone = Math.min(bestAlone, nanosOf(() -> alone.forEach(Job::runAlone)));
      long taken = nanosOf(new Gang(kernel, together)::run);
      if (!digests(together).equals(digests(alone))) {
        LOG.warn("This JVM's vector instructions give a wrong MD5, and are not used");
        return false;
      }
      if (taken < bestAlone * 2 / 3) {
        return true;
      }
      // Later trials only wait for the compiler, which needs the processor more.
      LockSupport.parkNanos(MILLISECONDS.toNanos(trial / 200));
    }
    LOG.debug("The Vector API gains nothing here, so blocks are hashed one by one");
    return false;
  }

  private static Message noise(SplittableRandom random) {
    byte[] bytes = new byte[TRIAL_BYTES];
    random.nextBytes(bytes);
    return Message.of(bytes);
  }

  private static long nanosOf(Runnable work) {
    long start = System.nanoTime();
    work.run();
    return System.nanoTime() - start;
  }

  private static List<Md5> digests(List<Job> jobs) {
    return jobs.stream().map(job -> job.digest().join()).toList();
  }
}
