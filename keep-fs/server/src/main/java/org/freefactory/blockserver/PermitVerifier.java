package org.freefactory.blockserver;

import static javax.servlet.http.HttpServletResponse.SC_SERVICE_UNAVAILABLE;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import java.io.Closeable;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.apache.hadoop.conf.Configuration;
import org.freefactory.blocks.BlockCalls;
import org.freefactory.blocks.Permit;
import org.freefactory.blocks.Refusal;
import org.freefactory.blocks.wire.PermitQuery;
import org.freefactory.blocks.wire.PermitVerdict;
import org.freefactory.manifest.Locator;
import org.freefactory.rpc.Caller;
import org.freefactory.signing.Signer;

/**
 * Checks permits for a borrowed server, which lacks the cluster's keys, by asking the controller.
 * Safe for use by many threads.
 */
final class PermitVerifier implements Closeable {
  private static final int MOST_AT_ONCE = 2000;
  private static final Duration TIMEOUT = Duration.ofSeconds(5);

  /** The locator has just one permit. */
  private record Shown(String user, Locator signed) {}

  private final String serverId;
  private final Caller controllers;
  private final Cache<Shown, Signer.Verdict> verdicts =
      Caffeine.newBuilder()
          .executor(Runnable::run)
          .maximumSize(50_000)
          .expireAfterWrite(Duration.ofMinutes(1))
          .build();

  PermitVerifier(Configuration configuration, String serverId) throws IOException {
    this.serverId = serverId;
    controllers = Caller.toControllers(configuration);
  }

  Signer.Verdict check(String user, Locator block, Permit permit) throws Refusal {
    Locator signed = withOnly(permit, block);
    Signer.Verdict verdict = verdicts.getIfPresent(new Shown(user, signed));
    if (verdict == null) {
      verdict = ask(user, List.of(signed)).get(0);
    }
    return verdict == Signer.Verdict.VALID && permit.expires() <= System.currentTimeMillis()
        ? Signer.Verdict.EXPIRED
        : verdict;
  }

  /** Asks about many permits in few calls, so that {@link #check} need not ask about each. */
  void prefetch(String user, List<Locator> blocks) throws Refusal {
    List<Locator> unknown =
        blocks.stream()
            .flatMap(block -> Permit.in(block).stream().map(permit -> withOnly(permit, block)))
            .distinct()
            .filter(signed -> verdicts.getIfPresent(new Shown(user, signed)) == null)
            .toList();
    for (int at = 0; at < unknown.size(); at += MOST_AT_ONCE) {
      ask(user, unknown.subList(at, Math.min(at + MOST_AT_ONCE, unknown.size())));
    }
  }

  private static Locator withOnly(Permit permit, Locator block) {
    return Permit.attach(block.withoutHints(), List.of(permit));
  }

  private List<Signer.Verdict> ask(String user, List<Locator> signed) throws Refusal {
    PermitQuery query =
        new PermitQuery(serverId, user, signed.stream().map(Locator::toString).toList());
    List<Signer.Verdict> answers = new ArrayList<>();
    try {
      for (PermitVerdict answer :
          controllers.callOnce(BlockCalls.CHECK_PERMITS, query, TIMEOUT).getVerdicts()) {
        Signer.Verdict verdict = Signer.Verdict.valueOf(answer.name());
        verdicts.put(new Shown(user, signed.get(answers.size())), verdict);
        answers.add(verdict);
      }
    } catch (IOException e) {
      throw new Refusal(
          SC_SERVICE_UNAVAILABLE, "no controller checks the signature for it: " + e.getMessage());
    }
    return answers;
  }

  @Override
  public void close() throws IOException {
    controllers.close();
  }
}
