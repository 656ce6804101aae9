package org.freefactory.search;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.freefactory.keep.Tags;
import org.freefactory.keep.wire.ConditionReport;
import org.freefactory.keep.wire.SearchReport;
import org.freefactory.manifest.TreePath;
import org.freefactory.tree.File;

/**
 * Tries a search's conditions on files, and records what tells a mistaken search from one that
 * rightly finds nothing. It must be shown only files that the caller may read.
 */
final class ConditionEvaluator {
  private static final int MOST_NAMES = 200;
  private static final int LONGEST_NAME = 200;
  private static final int MOST_VALUES = 5;

  private final List<Criterion> criteria;
  private final List<ConditionReport> reports;
  private final Set<String> found = new HashSet<>();
  private final Set<String> others = new HashSet<>();
  private long searched;
  private long undecided;
  private String example = "";

  ConditionEvaluator(List<Criterion> criteria) {
    this.criteria = criteria;
    reports =
        criteria.stream()
            .map(each -> new ConditionReport(false, false, new ArrayList<>()))
            .toList();
  }

  /** Returns whether the file meets all conditions. */
  boolean test(TreePath path, File file, Map<String, ByteBuffer> tags) {
    searched++;
    boolean excluded = false;
    String doubt = null;
    for (int index = 0; index < criteria.size(); index++) {
      Criterion criterion = criteria.get(index);
      ConditionReport report = reports.get(index);
      report.setShadowsAttribute(report.getShadowsAttribute() || criterion.shadowsOneOf(tags));
      boolean sought = criterion.isOnAttribute() && !found.contains(criterion.attribute());
      if (excluded && report.getMet()) {
        continue;
      }
      String actual = criterion.actual(path, file, tags);
      if (sought && actual != null) {
        found.add(criterion.attribute());
      } else if (sought && others.size() < MOST_NAMES) {
        tags.keySet().stream()
            .filter(name -> name.length() <= LONGEST_NAME)
            .forEach(name -> others.add(Tags.plain(name)));
      }
      Criterion.Result result = criterion.test(actual);
      if (result == Criterion.Result.MET) {
        report.setMet(true);
      } else if (actual != null) {
        addExample(report.getValues(), actual);
      }
      excluded |= result == Criterion.Result.NOT_MET;
      if (result == Criterion.Result.UNDECIDED && actual != null) {
        doubt = example.isEmpty() ? criterion.explain(path, actual) : example;
      }
    }
    if (!excluded && doubt != null) {
      undecided++;
      example = doubt;
    }
    return !excluded && doubt == null;
  }

  private static void addExample(List<String> values, String value) {
    if (values.size() < MOST_VALUES && value.length() <= LONGEST_NAME && !values.contains(value)) {
      values.add(value);
    }
  }

  SearchReport report() {
    return new SearchReport(
        searched,
        List.copyOf(found),
        List.copyOf(others),
        undecided,
        example,
        searched == 0 ? List.of() : reports);
  }
}
