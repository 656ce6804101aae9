package org.freefactory.code;

import java.io.IOException;
import java.net.URISyntaxException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Path;
import java.util.List;
import java.util.ServiceConfigurationError;
import java.util.ServiceLoader;
import org.freefactory.step.StepFunction;

/** Loads functions that are written in Java. A jar sees Free Factory's classes before its own. */
public final class JavaFunctions {
  private static final ClassLoader OURS = StepFunction.class.getClassLoader();

  private JavaFunctions() {}

  /** Makes the functions that ship. */
  static List<StepFunction> builtIn() {
    return ServiceLoader.load(StepFunction.class, OURS).stream()
        .map(ServiceLoader.Provider::get)
        .toList();
  }

  /** Makes the functions that a loader from {@link #loaderOf} adds to those that ship. */
  static List<StepFunction> addedBy(ClassLoader loader) throws IOException {
    try {
      return ServiceLoader.load(StepFunction.class, loader).stream()
          .filter(provider -> loader.equals(provider.type().getClassLoader()))
          .map(ServiceLoader.Provider::get)
          .toList();
    } catch (ServiceConfigurationError | LinkageError e) {
      throw new IOException("Cannot load the jar's functions: " + e.getMessage(), e);
    }
  }

  public static URLClassLoader loaderOf(Path jar) throws IOException {
    return new URLClassLoader(new URL[] {jar.toUri().toURL()}, OURS);
  }

  /** Makes one function by the name of its class. */
  public static StepFunction make(String className, ClassLoader loader) throws IOException {
    try {
      return loader
          .loadClass(className)
          .asSubclass(StepFunction.class)
          .getConstructor()
          .newInstance();
    } catch (ReflectiveOperationException e) {
      throw new IOException("Cannot make the function " + className + ": " + e, e);
    }
  }

  /** The jar or directory that a function's class came from. */
  static Path home(StepFunction function) throws IOException {
    try {
      return Path.of(
          function.getClass().getProtectionDomain().getCodeSource().getLocation().toURI());
    } catch (URISyntaxException e) {
      throw new IOException("Cannot tell where " + function.name() + " came from", e);
    }
  }
}
