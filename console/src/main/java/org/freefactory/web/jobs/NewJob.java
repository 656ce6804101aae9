package org.freefactory.web.jobs;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import javax.servlet.http.HttpServletResponse;
import org.apache.hadoop.conf.Configuration;
import org.freefactory.code.Declaration;
import org.freefactory.code.FoundFunction;
import org.freefactory.code.Functions;
import org.freefactory.console.Failures;
import org.freefactory.console.Ff;
import org.freefactory.console.jobs.Source;
import org.freefactory.job.JobSettings;
import org.freefactory.job.wire.Code;
import org.freefactory.job.wire.Control;
import org.freefactory.job.wire.Request;
import org.freefactory.keep.Keep;
import org.freefactory.keep.KeepPaths;
import org.freefactory.manifest.Key;
import org.freefactory.manifest.TreePath;
import org.freefactory.rpc.UnauthenticatedException;
import org.freefactory.step.Knob;
import org.freefactory.web.page.Links;
import org.freefactory.web.page.Show;
import org.freefactory.web.page.Visit;

/** The form for a job, made from its function's declaration. */
public record NewJob(Configuration configuration) {
  private static final String KNOB = "knob.";

  /**
   * The functions to choose from.
   *
   * @param problems of those that cannot be read
   */
  public record Choice(List<Offer> functions, String input, List<String> problems) {}

  /**
   * The form for one function.
   *
   * @param commit empty for one that ships, and so has no revisions
   * @param values what has been filled in, by the fields' names
   * @param inputs some to offer
   */
  public record Form(
      String function,
      Declaration declaration,
      String commit,
      Map<String, String> values,
      List<String> inputs,
      String problem) {
    public String value(String field) {
      return values.getOrDefault(field, "");
    }

    public String field(Knob knob) {
      return KNOB + knob.name();
    }

    public String value(Knob knob) {
      return values.getOrDefault(field(knob), knob.defaultValue().orElse(""));
    }
  }

  /** A function, and what the address calls it. */
  public record Offer(String reference, Declaration declaration) {}

  private Functions functions() {
    return new Functions(JobSettings.REPOSITORIES.from(configuration));
  }

  public void form(Visit visit) throws IOException {
    if (!visit.parameter("function").isEmpty()) {
      show(visit, find(visit, visit.parameter("revision")), "");
      return;
    }
    List<String> problems = new ArrayList<>();
    List<Offer> offers = new ArrayList<>();
    for (FoundFunction function : functions().all(problems::add)) {
      Code code = function.code();
      offers.add(
          new Offer(
              code.getPath().isEmpty() ? code.getName() : code.getPath() + "#" + code.getName(),
              function.declaration()));
    }
    visit.render("jobs/choose", "New job", new Choice(offers, visit.parameter("input"), problems));
  }

  /** Never a path on this machine, whose files are not the visitor's. */
  private FoundFunction find(Visit visit, String revision) throws IOException {
    String[] reference = visit.parameter("function").split("#", 2);
    Optional<FoundFunction> shipped = Functions.builtIn(reference[0]);
    if (shipped.isPresent() && reference.length == 1) {
      return shipped.get();
    }
    return functions()
        .findInGit(
            reference[0]
                + (revision.isBlank() ? "" : "@" + revision.strip())
                + (reference.length == 1 ? "" : "#" + reference[1]));
  }

  private static void show(Visit visit, FoundFunction function, String problem) throws IOException {
    Map<String, String> values = new HashMap<>();
    Collections.list(visit.request().getParameterNames())
        .forEach(name -> values.put(name, visit.parameter(name)));
    List<String> inputs =
        visit.keep().names().list(TreePath.ROOT).stream()
            .limit(500)
            .map(name -> KeepPaths.absolute(name.path()))
            .toList();
    Form form =
        new Form(
            visit.parameter("function"),
            function.declaration(),
            function.code().getCommit(),
            values,
            inputs,
            problem);
    visit.render("jobs/form", "Run " + Show.text(function.declaration().name()), form);
  }

  /** A mistake brings the form back as it was filled in. */
  public void submit(Visit visit) throws IOException {
    FoundFunction function = find(visit, visit.parameter("revision"));
    try {
      if (!function.code().getCommit().equals(visit.parameter("commit"))) {
        throw new IOException(
            "The revision has moved since this form was made. Check the knobs, and run again.");
      }
      Request request = request(visit, function);
      Control control = Control.newBuilder().setWorkers(visit.number("workers", 0)).build();
      visit
          .visitor()
          .launch(
              (keep, client) ->
                  visit.redirect(
                      Links.job(keep.user(), client.submit(request, control).id().text())));
    } catch (UnauthenticatedException e) {
      throw e;
    } catch (IOException | IllegalArgumentException e) {
      visit.response().setStatus(HttpServletResponse.SC_BAD_REQUEST);
      show(visit, function, Failures.describe(e));
    }
  }

  private static Request request(Visit visit, FoundFunction function) throws IOException {
    Map<String, String> knobs = new HashMap<>();
    for (Knob knob : function.declaration().knobs()) {
      // A form sends every field, so an empty one that has no default counts as missing.
      String given = visit.request().getParameter(KNOB + knob.name());
      if (given != null && (!given.isEmpty() || knob.defaultValue().isPresent())) {
        knobs.put(knob.name(), given);
      }
    }
    Request.Builder request =
        Request.newBuilder()
            .setToolClass(Ff.class.getName())
            .setKnobs(function.declaration().settle(knobs));
    if (!visit.parameter("fresh").isEmpty() || !function.declaration().reusable()) {
      request
          .setReuse(false)
          .setWhyNotReused(
              function.declaration().reusable()
                  ? "reuse was turned off"
                  : "its function always runs");
    }
    Keep keep = visit.keep();
    if (!visit.parameter("output").isBlank()) {
      TreePath name = keep.resolve(visit.parameter("output").strip());
      Key was = keep.keyToReplace(name);
      request
          .setOutputName(KeepPaths.absolute(name))
          .setOutputNameWas(was == null ? null : was.toString());
    }
    Source.Stored input = Source.inPlace(keep, keep.resolve(visit.parameter("input")));
    input
        .whole()
        .ifPresent(whole -> request.setPartOf(Map.of(input.key().toString(), whole.toString())));
    return request.setInput(input.key().toString()).setCode(function.store(keep)).build();
  }
}
