package org.freefactory.web.jobs;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.security.AccessControlException;
import org.freefactory.console.jobs.JobSummary;
import org.freefactory.console.jobs.Provenance;
import org.freefactory.job.JobId;
import org.freefactory.job.JobIndex;
import org.freefactory.job.JobRecord;
import org.freefactory.job.JobSettings;
import org.freefactory.job.wire.Control;
import org.freefactory.job.wire.Request;
import org.freefactory.job.wire.Wish;
import org.freefactory.keep.Keep;
import org.freefactory.manifest.TreePath;
import org.freefactory.submit.JobClient;
import org.freefactory.web.page.Links;
import org.freefactory.web.page.Show;
import org.freefactory.web.page.Visit;

/** The list of a user's jobs, the page of one, its logs, and its buttons. */
public record JobPages(Configuration configuration) {
  private static final int ROWS = 50;
  private static final int LONGEST_LOG = 1 << 20;

  /** One page of a user's jobs, newest first, and the id that the next begins below. */
  public record Jobs(String owner, List<JobSummary> jobs, List<String> problems, String next) {}

  /** One job, with the others that replay the same original. */
  public record Job(
      String owner, JobSummary summary, int mostWorkers, Attempts attempts, Replays replays) {
    public boolean isActive() {
      return List.of("submitted", "running").contains(summary.state());
    }

    /** Milliseconds between updates, or 0 for none. Each reads the whole journal. */
    public int pause() {
      return isActive() ? 1000 + attempts.total() / 10 : 0;
    }
  }

  /** The start of a job's logs, or of one step's. */
  public record Log(String owner, String id, String step, String text, boolean cut) {}

  public void show(Visit visit) throws IOException, InterruptedException {
    try (JobClient client = visit.visitor().jobs()) {
      TreePath path = visit.path();
      if (path.depth() < 2) {
        list(visit, client, path.isRoot() ? visit.keep().user() : path.name());
      } else if (path.after(2).toString().equals("logs")) {
        logs(visit, record(visit.keep(), path));
      } else {
        JobRecord job = record(visit.keep(), path);
        JobSummary summary = new Provenance(visit.keep(), client, job.owner()).trace(job.id());
        Job page =
            new Job(
                job.owner(),
                summary,
                job.control().getWorkers(),
                Attempts.of(job),
                Replays.of(visit.keep(), job));
        visit.render("jobs/job", Show.text(summary.function()) + ", " + summary.state(), page);
      }
    }
  }

  private static JobRecord record(Keep keep, TreePath path) throws FileNotFoundException {
    if (path.depth() < 2 || !JobId.isValid(path.names().get(1))) {
      throw new FileNotFoundException("That is not the address of a job");
    }
    return new JobRecord(keep, path.names().get(0), new JobId(path.names().get(1)));
  }

  private static void list(Visit visit, JobClient client, String owner)
      throws IOException, InterruptedException {
    String before = visit.parameter("before");
    List<JobId> ids =
        new JobIndex(visit.keep(), owner)
            .all().stream()
                .filter(id -> before.isEmpty() || id.text().compareTo(before) < 0)
                .toList();
    List<JobSummary> jobs = new ArrayList<>();
    List<String> problems = new ArrayList<>();
    for (JobId id : ids.subList(0, Math.min(ids.size(), ROWS))) {
      try {
        jobs.add(JobSummary.of(client, new JobRecord(visit.keep(), owner, id)));
      } catch (FileNotFoundException e) {
        // It has just expired.
      } catch (IOException e) {
        problems.add("Job " + id + " is left out: " + e.getMessage());
      }
    }
    visit.render(
        "jobs/list",
        "Jobs",
        new Jobs(owner, jobs, problems, ids.size() > ROWS ? ids.get(ROWS - 1).text() : ""));
  }

  private static void logs(Visit visit, JobRecord job) throws IOException {
    job.status();
    int step = visit.number("step", -1);
    ByteArrayOutputStream text = new ByteArrayOutputStream();
    boolean whole = job.logs().print(number -> step < 0 || number == step, text, LONGEST_LOG);
    visit.render(
        "jobs/logs",
        "Logs",
        new Log(
            job.owner(), job.id().text(), visit.parameter("step"), text.toString(UTF_8), !whole));
  }

  public void control(Visit visit) throws IOException, InterruptedException {
    JobRecord job = record(visit.keep(), visit.path());
    visit.redirect(Links.job(job.owner(), job.id().text()));
    try (JobClient client = visit.visitor().jobs()) {
      switch (visit.parameter("action")) {
        case "freeze" -> client.stop(job, Wish.FREEZE);
        case "kill" -> client.stop(job, Wish.KILL);
        case "resize" -> client.resize(job, workers(visit));
        case "thaw" ->
            visit
                .visitor()
                .launch((keep, own) -> own.thaw(record(keep, visit.path()), same -> same));
        case "again" ->
            visit.visitor().launch((keep, own) -> again(visit, record(keep, visit.path()), own));
        default ->
            throw new IllegalArgumentException(
                "A job can be frozen, thawed, resized, killed or run again");
      }
    }
  }

  private static int workers(Visit visit) {
    if (visit.number("workers", 0) == 0) {
      throw new IllegalArgumentException("A job needs at least one worker");
    }
    return visit.number("workers", 0);
  }

  /** Runs the same stored code on the same input, without reuse, and moves no name. */
  private static void again(Visit visit, JobRecord job, JobClient client)
      throws IOException, InterruptedException {
    if (!job.owner().equals(visit.keep().user())) {
      throw new AccessControlException(
          "Only "
              + job.owner()
              + " can run job "
              + job.id()
              + " again: it would run with the rights of whoever does");
    }
    Request old = job.requireOwnWork().request();
    job.reclaimKeys();
    Request request =
        Request.newBuilder(old)
            .setReuse(false)
            .setWhyNotReused("it runs job " + job.id() + " again")
            .setReplayOf(Objects.requireNonNullElse(old.getReplayOf(), job.id().text()))
            .setOutputName(null)
            .setOutputNameWas(null)
            .build();
    JobRecord next =
        client.submit(request, Control.newBuilder(job.control()).setWish(Wish.RUN).build());
    visit.redirect(Links.job(next.owner(), next.id().text()));
  }

  /**
   * Where YARN's tracking link leads. While a job runs, YARN's proxy fetches this itself, without
   * the visitor's cookie; so it tells nothing, and sends the browser on.
   */
  public void track(Visit visit) throws IOException {
    JobRecord job = record(visit.keep(), visit.path());
    String console = JobSettings.WEB_URL.from(configuration).replaceFirst("/+$", "");
    visit.render(
        "jobs/track", "Job " + job.id(), console + Links.job(job.owner(), job.id().text()));
  }
}
