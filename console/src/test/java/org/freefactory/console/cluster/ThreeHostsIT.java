package org.freefactory.console.cluster;

import static org.assertj.core.api.Assertions.assertThat;
import static org.freefactory.console.TestInstallation.ROOT;
import static org.freefactory.console.TestInstallation.TARGET;

import java.nio.file.Path;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.freefactory.console.TestConsole.Outcome;
import org.freefactory.console.TestProcess;
import org.freefactory.console.jobs.Outside;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Runs the script that follows {@code docs/deploy.md}. The checks are in the script. */
@Tag("slow")
class ThreeHostsIT {
  @Test
  @Timeout(value = 10, unit = TimeUnit.MINUTES)
  void pageLeadsToAJobThatSurvivesTheLossOfAHost(@TempDir Path directory) throws Exception {
    Outside.installed("/bin/ip", "iproute2");
    Outside.installed("/usr/bin/curl", "curl");
    Outside.installed("/usr/bin/pgrep", "procps");
    String mayMakeHosts = "[ $(id -u) = 0 ] && unshare --net --mount --pid --fork true";
    Outside.require(
        new TestProcess(directory, Map.of(), "sh", "-c", mayMakeHosts).outcome().code() == 0,
        "root, with the right to make namespaces");

    Outcome outcome =
        new TestProcess(
                directory,
                Map.of("JAVA_HOME", System.getProperty("java.home")),
                ROOT.resolve("console/src/test/deploy/three-hosts.sh"),
                TARGET.resolve("lib"),
                TARGET.resolve("hosts/daemons/classpath"),
                directory.resolve("hosts"))
            .outcome();
    System.out.print(outcome.out());
    assertThat(outcome.result()).endsWith("The page holds");
  }
}
