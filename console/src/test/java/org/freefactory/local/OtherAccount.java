package org.freefactory.local;

import com.sun.security.auth.module.UnixSystem;
import java.io.IOException;
import java.nio.file.Path;
import org.freefactory.console.TestInstallation;
import org.freefactory.console.jobs.Outside;

/** Runs commands as {@code nobody}, who does not own the cluster. Only root can do that. */
public final class OtherAccount {
  private OtherAccount() {}

  public static boolean isAvailable() {
    return new UnixSystem().getUid() == 0;
  }

  /** Returns what a shell command prints, whether or not it succeeds. */
  public static String output(TestInstallation ff, String command)
      throws IOException, InterruptedException {
    Path setpriv = Outside.installed("/usr/bin/setpriv", "util-linux");
    return ff.shell(setpriv + " --reuid=65534 --regid=65534 --clear-groups " + command).out();
  }
}
