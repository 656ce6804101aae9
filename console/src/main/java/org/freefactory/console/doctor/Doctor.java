package org.freefactory.console.doctor;

import static java.util.Comparator.comparing;

import java.time.InstantSource;
import java.util.ArrayList;
import java.util.List;
import org.apache.hadoop.conf.Configuration;
import org.freefactory.blocks.Server;

/** Makes all checks. One that fails does not keep the others from being made. */
final class Doctor {
  /** The one-machine cluster has no YARN until its first job. */
  enum Scope {
    STORAGE,
    STORAGE_AND_YARN
  }

  private final String version;
  private final InstantSource clock;

  /** Takes what the servers' versions and clocks are compared with. */
  Doctor(String version, InstantSource clock) {
    this.version = version;
    this.clock = clock;
  }

  List<Finding> examine(Configuration configuration, Scope scope) {
    List<Finding> findings = new ArrayList<>(SettingsCheck.malformed(configuration));
    if (!findings.isEmpty()) {
      // The other checks read the settings, and would fail on the same values.
      return findings;
    }
    findings.addAll(SettingsCheck.doubtful(configuration));
    try (Probes probes = new Probes(configuration, clock)) {
      List<Server> servers = new StorageCheck(configuration, probes, findings::add).run(version);
      if (scope == Scope.STORAGE_AND_YARN) {
        findings.add(StagingCheck.run(configuration));
        new YarnCheck(configuration, probes, findings::add).run(servers);
      }
      findings.addAll(probes.clocks());
    }
    findings.sort(comparing(Finding::topic));
    return findings;
  }
}
