package org.freefactory.hashing;

import java.io.IOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.Executor;
import java.util.concurrent.Executors;
import java.util.function.Supplier;
import org.freefactory.manifest.Md5;
import org.freefactory.threads.Daemons;
import org.jspecify.annotations.Nullable;

/**
 * Hashes large blocks for many callers. Safe for use by many threads.
 *
 * <p>One MD5 is a chain of steps that leaves most of a core idle, so the gain is in hashing several
 * at once. This works like a group commit: a block never waits for company, but all that came while
 * the hashing threads were busy go through a {@link Gang} together. A lone block gets the JDK's
 * digest, as does every block while there is no {@link Kernel}.
 */
public final class Hasher {
  /** For messages that are in memory. */
  public static final Hasher SHARED = new Hasher();

  /** Trained once, for all hashers of the JVM. */
  private static final class Trained {
    static final Optional<Kernel> KERNEL = Kernels.load().filter(Kernels::train);
  }

  /** A shorter message would spend more time in the queue than it could save. */
  static final int LARGE = 8 << 20;

  /** Preparing the kernel costs about as much as hashing this many bytes without it. */
  static final long WORTH_A_KERNEL = 256 << 20;

  /** A message that is being hashed. It must stay readable, and unchanged, until the result. */
  public static final class Pending {
    private final CompletableFuture<Md5> digest;

    private Pending(CompletableFuture<Md5> digest) {
      this.digest = digest;
    }

    /** Is not interrupted, so that nothing reads the message once this has returned. */
    public Md5 await() throws IOException {
      try {
        return digest.join();
      } catch (CompletionException e) {
        throw e.getCause() instanceof IOException failure
            ? failure
            : new IOException("Cannot hash a block: " + e.getCause(), e);
      }
    }
  }

  private final int cores;
  private final Supplier<Optional<Kernel>> source;
  private final Executor threads = Executors.newCachedThreadPool(Daemons.named("keep-hasher"));
  private final Queue<Job> waiting = new ArrayDeque<>();
  private volatile @Nullable Kernel kernel;
  private int working;
  private long seen;
  private boolean asked;

  /** Makes one with threads of its own. A message that hangs holds up all others of its hasher. */
  public Hasher() {
    this(Runtime.getRuntime().availableProcessors(), () -> Trained.KERNEL);
  }

  /** The source is asked once, in the background, when there has been enough to hash. */
  Hasher(int cores, Supplier<Optional<Kernel>> source) {
    this.cores = cores;
    this.source = source;
  }

  /** Starts on a message. A short one is hashed at once, by the calling thread. */
  public Pending start(Message message) {
    Job job = new Job(message);
    if (message.size() < LARGE) {
      job.runAlone();
    } else {
      enqueue(job);
    }
    return new Pending(job.digest());
  }

  private synchronized void enqueue(Job job) {
    seen += job.message().size();
    if (!asked && seen >= WORTH_A_KERNEL && working > 0) {
      asked = true;
      threads.execute(() -> kernel = source.get().orElse(null));
    }
    // Fewer threads make fuller gangs, and leave cores for moving the bytes.
    if (working < (kernel == null ? cores : Math.max(cores / 2, 1))) {
      threads.execute(this::work);
      working++;
    }
    waiting.add(job);
  }

  private void work() {
    for (List<Job> jobs = take(); !jobs.isEmpty(); jobs = take()) {
      Kernel ready = kernel;
      try {
        if (ready == null || jobs.size() == 1) {
          jobs.forEach(Job::runAlone);
        } else {
          new Gang(ready, jobs).run();
        }
      } catch (RuntimeException | Error e) {
        jobs.forEach(job -> job.digest().completeExceptionally(e));
      }
    }
  }

  /** Returns nothing to a thread that is to end. */
  private synchronized List<Job> take() {
    Kernel ready = kernel;
    List<Job> jobs = new ArrayList<>();
    while (!waiting.isEmpty() && jobs.size() < (ready == null ? 1 : ready.lanes())) {
      jobs.add(waiting.remove());
    }
    if (jobs.isEmpty()) {
      working--;
    }
    return jobs;
  }
}
