package org.freefactory.console;

import java.io.IOException;
import java.nio.file.AccessMode;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import org.apache.hadoop.conf.Configuration;
import org.freefactory.access.AccessSettings;
import org.freefactory.access.AccessToken;
import org.freefactory.console.ClusterSource.Need;
import org.freefactory.local.ConfigurationDirectory;
import org.freefactory.local.LocalCluster;
import org.freefactory.rpc.RpcSettings;

/**
 * Chooses the cluster by the environment: the one in {@code HADOOP_CONF_DIR} if that configures
 * Keep, else the one-machine cluster in {@code FF_HOME}.
 */
public final class Clusters {
  /** The variable, or system property, that tells Hadoop its user where there is no Kerberos. */
  public static final String USER = "HADOOP_USER_NAME";

  private final Map<String, String> environment;
  private final Consumer<String> notes;

  public Clusters(Map<String, String> environment, Consumer<String> notes) {
    this.environment = environment;
    this.notes = notes;
  }

  /** Returns the one-machine cluster, whether or not it is the chosen one. */
  public LocalCluster local() throws IOException {
    Path userHome = variable("HOME").orElse(Path.of(System.getProperty("user.home")));
    return LocalCluster.at(variable("FF_HOME").orElse(userHome.resolve(".free-factory")), notes);
  }

  /** Returns {@code HADOOP_CONF_DIR}, whatever it configures. */
  public Optional<ConfigurationDirectory> hadoopDirectory() throws IOException {
    Optional<Path> path = variable("HADOOP_CONF_DIR").map(Path::toAbsolutePath);
    if (path.isPresent()) {
      try {
        path.get().getFileSystem().provider().checkAccess(path.get().resolve("."), AccessMode.READ);
      } catch (NoSuchFileException e) {
        notes.accept("Ignoring HADOOP_CONF_DIR: " + path.get() + " is not a directory");
        return Optional.empty();
      } catch (IOException e) {
        // To pass it over might send the user's data to another cluster than the one meant.
        throw new IOException("Cannot read HADOOP_CONF_DIR: " + Failures.describe(e), e);
      }
    }
    return path.map(ConfigurationDirectory::new);
  }

  /** Returns the chosen cluster, unless that is the one-machine cluster. */
  public Optional<ConfigurationDirectory> external() throws IOException {
    Optional<ConfigurationDirectory> directory = hadoopDirectory();
    if (directory.isEmpty()
        || directory.get().path().toRealPath().equals(local().configuration().path())) {
      return Optional.empty();
    }
    String controllers = "^" + Pattern.quote(RpcSettings.CONTROLLERS.name());
    return directory.get().load().getValByRegex(controllers).isEmpty()
        ? Optional.empty()
        : directory;
  }

  /** Returns the chosen cluster, after starting what is needed of the one-machine cluster. */
  public ConfigurationDirectory ready(Need need) throws IOException, InterruptedException {
    Optional<ConfigurationDirectory> external = external();
    if (external.isPresent()) {
      return external.get();
    }
    LocalCluster local = local();
    switch (need) {
      case STORAGE -> local.ensureStorage();
      case JOBS -> local.ensureStorageAndYarn();
    }
    return local.configuration();
  }

  private Optional<Path> variable(String name) {
    return Optional.ofNullable(environment.get(name)).filter(text -> !text.isEmpty()).map(Path::of);
  }

  /**
   * Returns whose token a configuration shows, as whom Hadoop and YARN should then know the caller
   * too.
   */
  public static Optional<String> tokenUser(
      Configuration configuration, Map<String, String> environment) throws IOException {
    String file = AccessSettings.TOKEN_FILE.from(configuration);
    return file.isEmpty() || environment.containsKey(USER)
        ? Optional.empty()
        : AccessToken.read(Path.of(file)).map(AccessToken::user);
  }
}
