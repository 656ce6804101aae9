package org.freefactory.threads;

/** Has a second core do slow first uses, while the caller does something else. */
public final class Preload {
  private final Thread thread;

  private Preload(Thread thread) {
    this.thread = thread;
  }

  /** Starts work whose only effect is that the same is quick when it is done again. */
  public static Preload start(Runnable work) {
    Thread thread = Daemons.unstarted("preload", work);
    // The caller meets the same failure when it does the work in earnest.
    thread.setUncaughtExceptionHandler((failed, failure) -> {});
    thread.start();
    return new Preload(thread);
  }

  /** Call this before using the same classes, unless threads may initialize them side by side. */
  public void await() throws InterruptedException {
    thread.join();
  }
}
