package org.freefactory.console.doctor;

import static org.freefactory.console.doctor.Finding.Topic.REACH;
import static org.freefactory.console.doctor.Finding.Topic.VERSIONS;
import static org.freefactory.console.doctor.Finding.Topic.YARN;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.MissingNode;
import java.io.IOException;
import java.net.URI;
import java.util.List;
import java.util.function.Consumer;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.yarn.api.records.NodeReport;
import org.apache.hadoop.yarn.api.records.Resource;
import org.apache.hadoop.yarn.client.api.YarnClient;
import org.apache.hadoop.yarn.conf.YarnConfiguration;
import org.apache.hadoop.yarn.exceptions.YarnException;
import org.apache.hadoop.yarn.webapp.util.WebAppUtils;
import org.freefactory.blocks.Server;
import org.freefactory.console.doctor.Probes.Reply;

/**
 * Asks the ResourceManager for its limits, and the NodeManagers for their Java and their clocks.
 */
final class YarnCheck {
  private static final String RUNTIME = "/jmx?qry=java.lang:type=Runtime";
  private static final int JAVA = 17;

  private final Configuration configuration;
  private final Probes probes;
  private final Consumer<Finding> findings;

  YarnCheck(Configuration configuration, Probes probes, Consumer<Finding> findings) {
    this.configuration = StagingCheck.impatient(configuration);
    // Enough tries to go round the ResourceManagers, if there are several.
    this.configuration.setLong(YarnConfiguration.RESOURCEMANAGER_CONNECT_MAX_WAIT_MS, 1000);
    this.configuration.setLong(YarnConfiguration.RESOURCEMANAGER_CONNECT_RETRY_INTERVAL_MS, 200);
    this.configuration.setBoolean(YarnConfiguration.TIMELINE_SERVICE_ENABLED, false);
    this.probes = probes;
    this.findings = findings;
  }

  void run(List<Server> servers) {
    Resource largest;
    List<NodeReport> nodes;
    try (YarnClient client = YarnClient.createYarnClient()) {
      client.init(configuration);
      client.start();
      largest =
          client.createApplication().getNewApplicationResponse().getMaximumResourceCapability();
      nodes = client.getNodeReports();
    } catch (IOException | YarnException | IllegalArgumentException e) {
      findings.accept(
          REACH.problem(
              "The ResourceManager is out of reach: " + Finding.reason(e),
              "Start it, or put the cluster's yarn-site.xml in HADOOP_CONF_DIR."));
      return;
    }
    findings.accept(REACH.ok("The ResourceManager answers"));
    YarnLimits limits = new YarnLimits(configuration, nodes);
    limits.judge(largest, servers).forEach(findings);
    checkNodeManagers(limits.usable());
  }

  private void checkNodeManagers(List<NodeReport> nodes) {
    String scheme = WebAppUtils.getHttpSchemePrefix(configuration);
    List<URI> pages =
        nodes.stream().map(node -> URI.create(scheme + node.getHttpAddress())).toList();
    List<Finding> found =
        probes.get(pages, RUNTIME).stream().flatMap(r -> judge(r).stream()).toList();
    found.forEach(findings);
    if (!nodes.isEmpty() && found.stream().noneMatch(finding -> finding.topic() == VERSIONS)) {
      findings.accept(VERSIONS.ok("The NodeManagers run Java " + JAVA + " or newer"));
    }
  }

  /** Judges a NodeManager by the bean that describes its JVM. */
  List<Finding> judge(Reply reply) {
    String subject = "The NodeManager on " + reply.server().getHost();
    String advice =
        "Make sure that it has Java %s or newer: on its PATH, or in %s as here."
            .formatted(JAVA, System.getProperty("java.home"));
    JsonNode runtime = bean(reply);
    String java = runtime.path("SpecVersion").asText();
    if (java.isEmpty()) {
      String why = reply.status() == 0 ? reply.text() : "status " + reply.status();
      return List.of(
          VERSIONS.warning(subject + " does not tell its Java at /jmx (" + why + ")", advice));
    }
    if (runtime.path("SpecVersion").asDouble() < JAVA) {
      return List.of(VERSIONS.warning(subject + " runs Java " + java, advice));
    }
    boolean hasJar = runtime.path("ClassPath").asText().matches(".*keep-(fs|client).*");
    for (String use : List.of("fs.defaultFS", YarnConfiguration.NM_REMOTE_APP_LOG_DIR)) {
      if (!hasJar && configuration.getTrimmed(use, "").startsWith("keep:")) {
        return List.of(
            YARN.problem(
                subject + " lacks keep-fs.jar, and " + use + " is in Keep",
                "Put the jar from 'ff classpath --client' on its class path, or use HDFS there."));
      }
    }
    return List.of();
  }

  private static JsonNode bean(Reply reply) {
    try {
      return new ObjectMapper().readTree(reply.text()).path("beans").path(0);
    } catch (JsonProcessingException e) {
      return MissingNode.getInstance();
    }
  }
}
