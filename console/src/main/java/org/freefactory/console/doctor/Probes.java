package org.freefactory.console.doctor;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.freefactory.console.doctor.Finding.Topic.CLOCKS;

import java.io.IOException;
import java.net.URI;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.Date;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import org.apache.hadoop.conf.Configuration;
import org.apache.http.Header;
import org.apache.http.HttpResponse;
import org.apache.http.client.utils.DateUtils;
import org.apache.http.util.EntityUtils;
import org.freefactory.rpc.Connections;
import org.freefactory.rpc.Exchange;
import org.freefactory.rpc.Release;

/** Asks many servers for a page at once, and reads their hosts' clocks off the replies. */
final class Probes implements AutoCloseable {
  static final Duration TIMEOUT = Duration.ofSeconds(10);

  private static final int THREADS = 32;
  private static final Duration NOTICEABLE = Duration.ofSeconds(5);

  /** Kerberos allows no more, and YARN's container tokens twice as much. */
  private static final Duration HARMFUL = Duration.ofMinutes(5);

  /**
   * What a server said.
   *
   * @param status 0 if it said nothing; the text is then the reason
   */
  record Reply(URI server, int status, String text, String version) {
    boolean isWell() {
      return status == 200;
    }
  }

  private final Connections http;
  private final InstantSource clock;
  private final ExecutorService threads = Executors.newFixedThreadPool(THREADS);
  private final Map<String, Duration> leads = new ConcurrentSkipListMap<>();

  Probes(Configuration configuration, InstantSource clock) {
    this.clock = clock;
    http = new Connections(configuration, TIMEOUT);
  }

  /** Returns the replies in the order of the servers. */
  List<Reply> get(List<URI> servers, String target) {
    List<CompletableFuture<Reply>> replies =
        servers.stream()
            .map(server -> CompletableFuture.supplyAsync(() -> get(server, target), threads))
            .toList();
    return replies.stream().map(CompletableFuture::join).toList();
  }

  private Reply get(URI server, String target) {
    Instant asked = clock.instant();
    try {
      return http.send(
          new Exchange("GET", server, target),
          response -> {
            noteClock(server.getHost(), asked, response);
            Header version = response.getFirstHeader(Release.HEADER);
            return new Reply(
                server,
                response.getStatusLine().getStatusCode(),
                response.getEntity() == null
                    ? ""
                    : EntityUtils.toString(response.getEntity(), UTF_8).strip(),
                version == null ? Release.UNKNOWN : version.getValue());
          });
    } catch (IOException e) {
      return new Reply(server, 0, Finding.reason(e), Release.UNKNOWN);
    }
  }

  /** Notes the least difference that explains the date, so that a slow reply counts for nothing. */
  private void noteClock(String host, Instant asked, HttpResponse response) {
    Header header = response.getFirstHeader("Date");
    Date date = header == null ? null : DateUtils.parseDate(header.getValue());
    if (date != null) {
      Instant theirs = date.toInstant();
      Instant answered = clock.instant();
      Instant ours = theirs.isBefore(asked) ? asked : theirs.isAfter(answered) ? answered : theirs;
      leads.put(host, Duration.between(ours, theirs));
    }
  }

  /** Judges the clocks of all hosts that have replied so far. */
  List<Finding> clocks() {
    List<Finding> findings = new ArrayList<>();
    leads.forEach(
        (host, lead) -> {
          String text =
              "The clock of %s is %s s %s this machine's"
                  .formatted(
                      host, lead.abs().toSeconds(), lead.isNegative() ? "behind" : "ahead of");
          String advice = "Have both follow NTP: permits, tokens and blocks expire by the clock.";
          if (lead.abs().compareTo(HARMFUL) > 0) {
            findings.add(CLOCKS.problem(text, advice));
          } else if (lead.abs().compareTo(NOTICEABLE) > 0) {
            findings.add(CLOCKS.warning(text, advice));
          }
        });
    if (findings.isEmpty() && !leads.isEmpty()) {
      findings.add(
          CLOCKS.ok(
              "All that answered are within " + NOTICEABLE.toSeconds() + " s of this machine"));
    }
    return findings;
  }

  @Override
  public void close() {
    threads.shutdown();
    http.close();
  }
}
