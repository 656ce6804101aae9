package org.freefactory.launch;

import java.net.URL;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Keeps Hadoop from parsing files that a process has no use for. Hadoop finds them through a
 * configuration's class loader, which by default is the context loader of the thread that made it.
 */
public final class HidingLoader extends ClassLoader {
  /**
   * Hadoop looks for this class whenever it makes an object by reflection, as it does to find out
   * the user. Loading it adds four files to every configuration, and has each parse all anew.
   */
  private static final String JOB_CONF = "org.apache.hadoop.mapred.JobConf";

  private final Set<String> resources;

  private HidingLoader(ClassLoader parent, Set<String> resources) {
    super(parent);
    this.resources = resources;
  }

  /** For a process that runs no MapReduce job. */
  public static ClassLoader withoutMapReduce(ClassLoader parent) {
    return new HidingLoader(parent, Set.of());
  }

  /** For our own code in a container, which is handed its settings and reads no defaults. */
  public static ClassLoader withoutDefaults(ClassLoader parent) {
    return new HidingLoader(parent, Set.of("core-default.xml", "yarn-default.xml"));
  }

  @Override
  protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
    if (name.equals(JOB_CONF)) {
      throw new ClassNotFoundException(name);
    }
    return super.loadClass(name, resolve);
  }

  @Override
  public @Nullable URL getResource(String name) {
    return resources.contains(name) ? null : super.getResource(name);
  }
}
