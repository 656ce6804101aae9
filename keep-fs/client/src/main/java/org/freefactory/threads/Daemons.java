package org.freefactory.threads;

import java.util.concurrent.ThreadFactory;

/** Makes daemon threads with a name that says, in a thread dump, what they are for. */
public final class Daemons {
  private Daemons() {}

  public static ThreadFactory named(String name) {
    return work -> unstarted(name, work);
  }

  public static Thread unstarted(String name, Runnable work) {
    Thread thread = new Thread(work, name);
    thread.setDaemon(true);
    return thread;
  }
}
