package org.freefactory.upkeep;

import java.io.IOException;
import java.util.HashMap;
import java.util.Map;
import org.freefactory.blocks.BlockAdmin;
import org.freefactory.errands.Errand;
import org.freefactory.health.wire.CheckReport;
import org.freefactory.health.wire.CheckRequest;
import org.freefactory.health.wire.UsageReport;
import org.freefactory.journal.Roots;
import org.freefactory.keep.KeepPaths;
import org.freefactory.manifest.TreePath;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Answers {@code ff fsck} and {@code ff du}. */
final class Inspections {
  private static final Logger LOG = LoggerFactory.getLogger(Inspections.class);

  private final Roots roots;
  private final Surveyor surveyor;
  private final Passes passes;
  private final BlockAdmin admin;
  private final Setbacks setbacks;
  private final Counters counters;

  Inspections(
      Roots roots,
      Surveyor surveyor,
      Passes passes,
      BlockAdmin admin,
      Setbacks setbacks,
      Counters counters) {
    this.roots = roots;
    this.surveyor = surveyor;
    this.passes = passes;
    this.admin = admin;
    this.setbacks = setbacks;
    this.counters = counters;
  }

  CheckReport check(CheckRequest request, Errand errand) throws IOException, InterruptedException {
    TreePath top = KeepPaths.parse(request.getPath());
    if (request.getRepair()) {
      setbacks.clear();
    }
    Survey survey = surveyor.survey(top, errand);
    Audit.Findings findings = Audit.Findings.NONE;
    if (!request.getQuick()) {
      findings = new Audit(admin, survey.inventory(), errand).run();
      counters.badCopies.add(findings.badCopies());
      setbacks.note(findings.obstacles());
    }
    long made = request.getRepair() ? repair(top, survey, errand) : 0;
    if (request.getRepair() || !request.getQuick()) {
      survey = surveyor.survey(top, errand);
    }
    CheckReport report = report(top, survey, findings, made, errand);
    // The journal still refers to a damaged manifest for a while after its name has been deleted.
    if (top.isRoot() && report.getUnreadablePaths() > 0 && report.getAbsent().isEmpty() && shed()) {
      return report(top, surveyor.survey(top, errand), findings, made, errand);
    }
    return report;
  }

  private boolean shed() {
    try {
      return roots.shed();
    } catch (IOException e) {
      LOG.warn("Cannot seal the tree, so a check may list paths that are gone: {}", e.toString());
      return false;
    }
  }

  /** Keeps to the blocks that there were at the start, so that it ends while writers go on. */
  private long repair(TreePath top, Survey first, Errand errand)
      throws IOException, InterruptedException {
    long made = 0;
    for (Survey scope = first; ; ) {
      Inventory known = scope.inventory();
      made += passes.finish(stock -> known.contains(stock.block()), errand).copiesMade();
      int hidden = scope.demand().unreadable().size();
      if (hidden == 0) {
        return made;
      }
      // A manifest that is back from the trash shows blocks that were not in scope.
      scope = surveyor.survey(top, errand);
      if (scope.demand().unreadable().size() >= hidden) {
        return made;
      }
    }
  }

  private CheckReport report(
      TreePath top, Survey survey, Audit.Findings findings, long made, Errand errand)
      throws IOException {
    Inventory inventory = survey.inventory();
    Situation situation = survey.situation();
    Map<String, String> absent = new HashMap<>(findings.unchecked());
    absent.putAll(situation.absent());
    absent.keySet().forEach(inventory::discard);

    errand.begin("finding the damaged files", Errand.UNKNOWN);
    Casualties casualties = new Casualties(inventory, findings.obstacles(), situation.roster());
    roots.walk(top, casualties);
    Casualties.Toll toll = casualties.finish();
    // What is surplus below one path may be wanted by another, so only the root can tell.
    long unsettled =
        situation.complete()
            ? Planner.plan(inventory, situation, stock -> !stock.isShort(), 0).total()
            : 0;
    return new CheckReport(
        survey.demand().files(),
        (long) survey.demand().blocks(),
        findings.badCopies(),
        made,
        unsettled,
        toll.unreadablePaths(),
        toll.shortPaths(),
        toll.listed(),
        absent);
  }

  UsageReport usage(TreePath top, Errand errand) throws IOException, InterruptedException {
    Survey survey = surveyor.survey(top, errand);
    Demand.Summary demand = survey.demand();
    if (!demand.unreadable().isEmpty()) {
      throw new IOException("Cannot count the files: " + demand.whyIncomplete());
    }
    long unique = 0;
    long stored = 0;
    long history = 0;
    for (int number = 0; number < demand.blocks(); number++) {
      Stock stock = survey.inventory().stock(number);
      long size = stock.block().size();
      if (demand.current().get(number)) {
        unique += size;
        stored += size * stock.copies().size();
      } else {
        history += size * stock.copies().size();
      }
    }
    return new UsageReport(
        demand.files(), demand.bytes(), unique, stored, history, survey.situation().absent());
  }
}
