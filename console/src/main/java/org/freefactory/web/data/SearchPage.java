package org.freefactory.web.data;

import java.io.FileNotFoundException;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import javax.servlet.http.HttpServletResponse;
import org.freefactory.console.search.Conditions;
import org.freefactory.console.search.SearchProblems;
import org.freefactory.keep.Entry;
import org.freefactory.keep.Finding;
import org.freefactory.keep.KeepPaths;
import org.freefactory.keep.wire.Condition;
import org.freefactory.keep.wire.FindRequest;
import org.freefactory.manifest.TreePath;
import org.freefactory.web.page.Links;
import org.freefactory.web.page.Visit;

/**
 * Files that meet conditions, as {@code ff find} takes them.
 *
 * @param next the address of the page after this one, if there is any
 */
public record SearchPage(
    String query, String within, List<Entry> files, String next, String problem) {
  private static final int ROWS = 200;
  private static final Pattern WORD =
      Pattern.compile("(?:\\s*+[=<>!]++\\s*+|\"[^\"]*+\"|'[^']*+'|\\S)++");

  public static void show(Visit visit) throws IOException {
    String query = visit.parameter("q").strip();
    String within = visit.parameter("in").strip();
    List<Entry> files = new ArrayList<>();
    String next = "";
    String problem = "";
    try {
      if (!query.isEmpty()) {
        String after = visit.parameter("after");
        String top = KeepPaths.absolute(visit.keep().resolve(within.isEmpty() ? "/" : within));
        FindRequest request =
            new FindRequest(top, conditions(query), false, false, after.isEmpty() ? null : after);
        SearchProblems problems = new SearchProblems(request);
        Finding found = visit.keep().search(request).reportingTo(problems);
        while (files.size() < ROWS && found.hasNext()) {
          files.add(found.next());
        }
        if (found.hasNext()) {
          next =
              Links.to(
                  "search",
                  TreePath.ROOT,
                  "q",
                  query,
                  "in",
                  within,
                  "after",
                  KeepPaths.absolute(files.get(ROWS - 1).path()));
        }
        problem = String.join(" ", problems.notes());
        if (files.isEmpty()) {
          boolean explained = after.isEmpty() && Conditions.isCondition(query);
          problem = problems.ofEmptyResult().orElse(explained ? problems.whyEmpty() : "");
        }
      }
    } catch (IllegalArgumentException | FileNotFoundException e) {
      visit.response().setStatus(HttpServletResponse.SC_BAD_REQUEST);
      problem = String.valueOf(e.getMessage());
    }
    visit.render("data/search", "Search", new SearchPage(query, within, files, next, problem));
  }

  /**
   * Spaces part words, except in quotes and beside a sign. One that is no condition is looked for
   * in names.
   */
  private static List<Condition> conditions(String query) {
    return WORD.matcher(query)
        .results()
        .map(word -> word.group().replaceAll("\"([^\"]*)\"|'([^']*)'", "$1$2"))
        .flatMap(
            word ->
                Conditions.parse(Conditions.isCondition(word) ? word : "name={.,}*" + word + "*")
                    .stream())
        .toList();
  }
}
