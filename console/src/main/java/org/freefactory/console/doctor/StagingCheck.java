package org.freefactory.console.doctor;

import static org.freefactory.console.doctor.Finding.Topic.REACH;

import java.io.IOException;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.CommonConfigurationKeys;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.LocalFileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.fs.permission.FsAction;
import org.apache.hadoop.security.AccessControlException;
import org.apache.hadoop.security.UserGroupInformation;

/** Finds out whether this user could put a job's bootstrap on the default file system. */
final class StagingCheck {
  private StagingCheck() {}

  static Finding run(Configuration configuration) {
    Configuration brisk = impatient(configuration);
    // With two NameNodes, the client would go round them for minutes.
    brisk.setInt("dfs.client.failover.max.attempts", 3);
    String name = brisk.get(FileSystem.FS_DEFAULT_NAME_KEY);
    try (FileSystem files = FileSystem.newInstance(brisk)) {
      Path home = files.getHomeDirectory();
      // Keep makes a home when it is first written to.
      return "keep".equals(home.toUri().getScheme()) ? staged(home) : check(files, home);
    } catch (IOException | IllegalArgumentException e) {
      return REACH.problem(
          "The default file system, " + name + ", is out of reach: " + Finding.reason(e),
          "Jobs start from there. Start it, or check " + FileSystem.FS_DEFAULT_NAME_KEY + ".");
    }
  }

  /** Returns a copy with which Hadoop's clients try a server once, and not for long. */
  static Configuration impatient(Configuration configuration) {
    Configuration brisk = new Configuration(configuration);
    brisk.setInt(CommonConfigurationKeys.IPC_CLIENT_CONNECT_MAX_RETRIES_KEY, 0);
    brisk.setInt(CommonConfigurationKeys.IPC_CLIENT_CONNECT_MAX_RETRIES_ON_SOCKET_TIMEOUTS_KEY, 0);
    brisk.setLong(
        CommonConfigurationKeys.IPC_CLIENT_CONNECT_TIMEOUT_KEY, Probes.TIMEOUT.toMillis());
    brisk.setLong(CommonConfigurationKeys.IPC_CLIENT_RPC_TIMEOUT_KEY, Probes.TIMEOUT.toMillis());
    return brisk;
  }

  private static Finding check(FileSystem files, Path home) throws IOException {
    try {
      Path existing = home;
      while (!existing.isRoot() && !files.exists(existing)) {
        existing = existing.getParent();
      }
      files.access(existing, FsAction.WRITE_EXECUTE);
      return staged(home);
    } catch (AccessControlException e) {
      return REACH.problem(
          "Jobs are staged in " + home + ", where you cannot write: " + Finding.reason(e),
          files instanceof LocalFileSystem
              ? "Set " + FileSystem.FS_DEFAULT_NAME_KEY + " to a file system that all hosts share."
              : "Have that file system's superuser make the directory, with the owner "
                  + UserGroupInformation.getCurrentUser().getShortUserName()
                  + ".");
    }
  }

  private static Finding staged(Path home) {
    return REACH.ok("Jobs are staged in " + home);
  }
}
