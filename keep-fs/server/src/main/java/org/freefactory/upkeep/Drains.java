package org.freefactory.upkeep;

import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.stream.IntStream;
import org.freefactory.blocks.Server;
import org.freefactory.catalog.Catalog;
import org.freefactory.errands.Errand;
import org.freefactory.health.wire.DrainReport;
import org.freefactory.manifest.TreePath;
import org.freefactory.rpc.Backoff;
import org.freefactory.text.Printable;

/** Answers {@code ff drain}. Routine passes would empty the server too; this sees it through. */
final class Drains {
  /** How long a server may take to hear that it is draining, and to end the writes under way. */
  private static final Duration LAST_WRITES = Duration.ofMinutes(2);

  private final Catalog catalog;
  private final Surveyor surveyor;
  private final Passes passes;
  private final Setbacks setbacks;

  Drains(Catalog catalog, Surveyor surveyor, Passes passes, Setbacks setbacks) {
    this.catalog = catalog;
    this.surveyor = surveyor;
    this.passes = passes;
    this.setbacks = setbacks;
  }

  DrainReport drain(String server, Errand errand) throws IOException, InterruptedException {
    catalog.drain(server);
    setbacks.clear();
    Backoff backoff = null;
    while (true) {
      // Asked first: the listing that follows is then the last word.
      boolean quiet = catalog.isDrained(server);
      Passes.Result result = passes.finish(stock -> stock.isOn(server), errand);
      Situation situation = result.survey().situation();
      if (situation.roster().servers().stream()
          .noneMatch(known -> known.id().equals(server) && known.draining())) {
        throw new IOException("The drain of " + server + " was cancelled");
      }
      if (situation.absent().containsKey(server)) {
        requireCopiesElsewhere(server, "it does not answer", errand);
        return new DrainReport(false);
      }
      requireEmpty(server, result);
      if (quiet) {
        List<String> failed = failedVolumes(server, situation);
        if (!failed.isEmpty()) {
          requireCopiesElsewhere(
              server,
              "a volume has failed (" + Printable.of(String.join("; ", failed)) + ")",
              errand);
        }
        return new DrainReport(true);
      }
      backoff = backoff == null ? new Backoff(LAST_WRITES) : backoff;
      errand.begin("waiting for its last writes", Errand.UNKNOWN);
      if (!backoff.pause()) {
        throw stuck(server, "it has not confirmed that it is empty and that its writes have ended");
      }
    }
  }

  private static void requireEmpty(String server, Passes.Result result) throws IOException {
    Survey survey = result.survey();
    List<Stock> left =
        IntStream.range(0, survey.inventory().count())
            .mapToObj(survey.inventory()::stock)
            .filter(stock -> stock.isOn(server))
            .toList();
    if (!left.isEmpty()) {
      throw stuck(
          server,
          String.format(Locale.ROOT, "it still has %,d of its blocks. ", left.size())
              + why(left.get(0), result));
    }
  }

  private static String why(Stock stock, Passes.Result result) {
    if (!result.survey().demand().unreadable().isEmpty()) {
      return "No copy is dropped while " + result.survey().demand().whyIncomplete();
    }
    Situation situation = result.survey().situation();
    if (situation.obstacles().twins().contains(stock.block())) {
      return "The copies of " + stock.block() + " differ; 'ff fsck' shows the files";
    }
    List<String> others =
        situation.roster().servers().stream()
            .filter(server -> situation.answers(server) && !server.draining())
            .map(Server::id)
            .toList();
    return "The other servers that answer, %s, cannot take the copies that %s needs%s%s"
        .formatted(
            others,
            stock.block(),
            stock.want().needed() > 0 ? " (" + stock.want().needed() + ")" : "",
            result.problem().isEmpty() ? "" : "\n  " + result.problem());
  }

  private static List<String> failedVolumes(String server, Situation situation) {
    return situation.roster().servers().stream()
        .filter(known -> known.id().equals(server))
        .flatMap(known -> known.report().failedVolumes().stream())
        .toList();
  }

  /** Makes up for a server or volume that cannot be listed, from the copies elsewhere. */
  private void requireCopiesElsewhere(String server, String trouble, Errand errand)
      throws IOException, InterruptedException {
    Inventory known = surveyor.survey(TreePath.ROOT, errand).inventory();
    Passes.Result result =
        passes.finish(stock -> stock.isShort() && known.contains(stock.block()), errand);
    if (result.plan().lostBlocks() + result.plan().shortBlocks() > 0
        || !result.survey().situation().complete()) {
      throw stuck(server, trouble + ", and files lack copies; 'ff fsck' shows which");
    }
  }

  private static IOException stuck(String server, String why) {
    return new IOException(
        "Cannot drain %s: %s\nIt stays draining. Mend that and try again, or run 'ff drain %s --cancel'."
            .formatted(server, why, server));
  }
}
