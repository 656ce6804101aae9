package org.freefactory.console.access;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import org.apache.hadoop.conf.Configuration;
import org.freefactory.console.TestConsole.Outcome;
import org.freefactory.console.TestInstallation;
import org.freefactory.console.TestProcess;
import org.freefactory.console.jobs.Outside;
import org.freefactory.controller.Probe;
import org.freefactory.controller.TestCluster;
import org.freefactory.local.OtherAccount;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * The one-machine cluster with tokens, set up as the manual says, and used from one account by two
 * users.
 */
@Tag("slow")
class TokensIT {
  @TempDir Path directory;

  @Test
  void usersAreKnownToYarnByTheirTokensAndServersKeepAnAudit() throws Exception {
    try (TestInstallation ff = new TestInstallation(directory)) {
      Configuration site = new Configuration(false);
      site.set("keep.authentication", "token");
      site.set("keep.token.file", "${env.TOKEN}");
      site.set("keep.zookeeper.auth.file", TestCluster.zooKeeperSecret(directory));
      try (OutputStream out =
          Files.newOutputStream(
              Files.createDirectories(ff.home().resolve("conf")).resolve("core-site.xml"))) {
        site.writeXml(out);
      }
      ff.export("TOKEN", directory.resolve("admin.token"));
      ff.run("up").result();
      ff.run("token", "create", "ann", "--file", "ann.token").result();
      ff.run("token", "create", "disk", "--server", "--file", "disk.token").result();
      ff.run("hadoop", "fs", "-mkdir", "-p", "/tmp/hadoop-yarn/staging/history/done_intermediate")
          .result();
      ff.run("hadoop", "fs", "-chmod", "-R", "1777", "/tmp").result();
      String controller = ff.status().get("controller").asText();
      if (OtherAccount.isAvailable()) {
        Outside.installed("/usr/bin/curl", "curl");
        assertThat(OtherAccount.output(ff, "curl -s " + controller + "/health")).contains("active");
        assertThat(OtherAccount.output(ff, "curl -s " + ff.status().get("yarn").asText()))
            .contains("only the account that started it");
      }

      ff.export("TOKEN", directory.resolve("ann.token"));
      Files.writeString(
          Files.createDirectory(directory.resolve("reads")).resolve("lane"), "ACGT\n");
      ff.run("put", "reads", "reads").result();
      assertThat(
              ff.run(
                      "exec",
                      "keep:///user/ann/reads",
                      "--sh",
                      "echo $USER",
                      "--print",
                      "--workers",
                      "1")
                  .result())
          .isEqualTo("ann");
      String job = submitInConsole(ff);
      assertThat(job).contains("/jobs/ann/");
      ff.run("job", "wait", job.substring(job.lastIndexOf('/') + 1)).result();
      assertThat(ff.run("cat", "whoami").result()).isEqualTo("ann");

      ff.run("token", "delegate", "job.tokens").result();
      ff.shell("HADOOP_TOKEN_FILE_LOCATION=job.tokens \"$0\" hadoop distcp -m 1 reads copy")
          .result();
      assertThat(ff.run("cat", "copy/lane").result()).isEqualTo("ACGT");

      Outcome lent;
      try (TestProcess disk =
          ff.start(
              "serve",
              "keep",
              "--controller",
              controller,
              "--dir",
              "lent",
              "--limit",
              "10M",
              "--reserve",
              "1M",
              "--token-file",
              "disk.token")) {
        await().atMost(Duration.ofMinutes(2)).until(() -> disk.out().endsWith("\n"));
        assertThat(Probe.get(disk.out().strip() + "/index").statusCode()).isEqualTo(401);
        disk.close();
        lent = disk.outcome();
      }
      assertThat(lent.err())
          .contains("audit: allowed=false\tugi=dr.who\tip=127.0.0.1\tcmd=GET\tsrc=/index");
    }
  }

  /** Returns the address of the job's page. */
  private static String submitInConsole(TestInstallation ff) throws Exception {
    Outside.installed("/usr/bin/curl", "curl");
    String script =
        """
        visit() { path=$1; shift; curl -sS -b jar -c jar "$@" "%s/$path"; }
        visit login -d "token=$(cat ann.token)"
        proof=$(visit '' | sed -n 's/.*name="proof" value="\\([^"]*\\)".*/\\1/p')
        visit run -d "proof=$proof" -d function=exec -d input=reads -d output=whoami -d fresh=on \\
          --data-urlencode 'knob.script=echo $USER' -w '%%{redirect_url}'
        """;
    return ff.shell(script.formatted(ff.status().get("web").asText())).result();
  }
}
