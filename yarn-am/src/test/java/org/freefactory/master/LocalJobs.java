package org.freefactory.master;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.stream.Stream;
import org.apache.hadoop.conf.Configuration;
import org.freefactory.blocks.Storage;
import org.freefactory.code.Declaration;
import org.freefactory.controller.TestCluster;
import org.freefactory.job.JobId;
import org.freefactory.job.JobRecord;
import org.freefactory.job.wire.Code;
import org.freefactory.job.wire.CodeKind;
import org.freefactory.job.wire.Control;
import org.freefactory.job.wire.Request;
import org.freefactory.job.wire.State;
import org.freefactory.job.wire.Status;
import org.freefactory.job.wire.Wish;
import org.freefactory.keep.Keep;
import org.freefactory.keep.KeepPaths;
import org.freefactory.manifest.Key;
import org.freefactory.manifest.Tree;
import org.freefactory.step.StepFunction;
import org.freefactory.transfer.Meter;
import org.freefactory.transfer.Upload;
import org.freefactory.worker.Worker;
import org.freefactory.worker.Workplace;

/**
 * Runs jobs with the real master, workers and Keep, but with threads in place of containers. Their
 * user is no superuser.
 */
public final class LocalJobs implements Closeable {
  private final Path directory;
  private final Configuration configuration;
  private final Keep keep;
  private TestCluster cluster;

  public LocalJobs(Path directory) throws IOException {
    this(directory, 1, Map.of());
  }

  public LocalJobs(Path directory, int servers, Map<String, String> settings) throws IOException {
    this(directory, startCluster(directory, servers, settings));
  }

  private LocalJobs(Path directory, TestCluster cluster) throws IOException {
    this(directory, cluster.configuration());
    this.cluster = cluster;
  }

  /** Collects garbage, which takes a superuser. */
  public void collect() throws IOException {
    try (Keep admin = Keep.connect(cluster.configuration())) {
      admin.garbage().collect();
    }
  }

  /** The configuration of the user whose jobs these are. */
  public Configuration configuration() {
    return new Configuration(configuration);
  }

  /** Runs on a cluster that the caller owns, so there is no {@link #cluster}. */
  LocalJobs(Path directory, Configuration configuration) throws IOException {
    this.directory = directory;
    this.configuration = TestCluster.naming("ann", configuration, directory);
    keep = Keep.connect(this.configuration);
  }

  private static TestCluster startCluster(Path directory, int servers, Map<String, String> settings)
      throws IOException {
    Map<String, String> all =
        new HashMap<>(Map.of("keep.blocks.patience", "200ms", "ff.job.max.steps", "5000"));
    all.putAll(settings);
    return TestCluster.start(directory.resolve("cluster"), servers, all);
  }

  public TestCluster cluster() {
    return cluster;
  }

  public Keep keep() {
    return keep;
  }

  /** Stores files, given as text or bytes by path, in the way of {@code ff put}. */
  public Key store(Map<String, ?> files) throws IOException {
    Path folder = Files.createTempDirectory(directory, "input");
    for (Map.Entry<String, ?> file : files.entrySet()) {
      Path path = folder.resolve(file.getKey());
      Files.createDirectories(path.getParent());
      Object content = file.getValue();
      Files.write(
          path, content instanceof byte[] bytes ? bytes : content.toString().getBytes(UTF_8));
    }
    return store(folder);
  }

  public Key store(Path folder) throws IOException {
    return keep.store(new Upload(keep.blocks(), Storage.DURABLE, Meter.NONE).store(folder).tree());
  }

  /** Starts a request that reuses nothing, for a function on the class path. */
  public static Request.Builder request(
      StepFunction function, Key input, Map<String, String> knobs) {
    String entry = function.getClass().getName();
    return Request.newBuilder()
        .setCode(
            new Code(
                function.name(),
                CodeKind.BUILT_IN,
                Key.EMPTY.toString(),
                entry,
                "",
                "",
                "",
                "",
                false))
        .setInput(input.toString())
        .setKnobs(new Declaration(function.name(), "", function.knobs(), true).settle(knobs))
        .setReuse(false)
        .setToolClass("none");
  }

  public static Control.Builder control() {
    return Control.newBuilder().setWorkers(2);
  }

  public JobRecord create(Request.Builder request, Control.Builder control) throws IOException {
    JobRecord job = new JobRecord(keep, JobId.at(Instant.now()));
    job.create(
        request.build(), control.build(), Status.newBuilder().build(), null, Duration.ofDays(1));
    return job;
  }

  public Status run(Request.Builder request) throws Exception {
    return run(request, control());
  }

  public Status run(Request.Builder request, Control.Builder control) throws Exception {
    return run(create(request, control), new Configuration(configuration));
  }

  /** Plays the part of one ApplicationMaster. */
  public Status run(JobRecord job, Configuration configuration) throws Exception {
    return run(job, configuration, Files.createTempDirectory(directory, "node"));
  }

  /** The same, with the workers' files in this directory. */
  public Status run(JobRecord job, Configuration configuration, Path node) throws Exception {
    Configuration asUser = TestCluster.naming(keep.user(), configuration, directory);
    List<Future<?>> workers = new ArrayList<>();
    try (JobRun run = new JobRun(configuration, keep, job, "127.0.0.1", node, 1)) {
      do {
        for (int vacancy = run.staffing().vacancies(); vacancy > 0; vacancy--) {
          String name = "worker-" + workers.size();
          run.hire(name, "127.0.0.1", "/default-rack");
          Path own = Files.createDirectory(node.resolve(name));
          Workplace workplace = new Workplace(asUser, job.id(), run.invitation(), own, node);
          workers.add(inBackground(() -> work(name, workplace)));
        }
      } while (!run.awaitEnd(Duration.ofMillis(20)));
      Status status = run.conclude();
      for (Future<?> worker : workers) {
        worker.get();
      }
      return status;
    }
  }

  public Future<Status> start(JobRecord job) {
    return inBackground(() -> run(job, new Configuration(configuration)));
  }

  static String logs(JobRecord job) throws IOException {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    job.logs().print(step -> true, out);
    return out.toString(UTF_8);
  }

  public static void wish(JobRecord job, Wish wish) throws IOException {
    job.changeControl(control -> Control.newBuilder(control).setWish(wish).build());
  }

  /** Lists the files of a server's scratch blocks. */
  public List<Path> scratchFiles(int server) throws IOException {
    try (Stream<Path> paths = Files.walk(cluster.volume(server).resolve("scratch"))) {
      return paths.filter(path -> path.getFileName().toString().matches("[0-9a-f]{32}")).toList();
    }
  }

  private static String work(String name, Workplace workplace) throws Exception {
    try (workplace) {
      new Worker(name, workplace).run();
    }
    return name;
  }

  public static <T> Future<T> inBackground(Callable<T> work) {
    FutureTask<T> task = new FutureTask<>(work);
    Thread thread = new Thread(task);
    thread.setDaemon(true);
    thread.start();
    return task;
  }

  /** Asserts that the job succeeded, and returns its output. */
  public Tree tree(Status status) throws IOException {
    assertThat(status.getState()).as("%s", status).isEqualTo(State.SUCCEEDED);
    return (Tree) keep.read(KeepPaths.of(Key.parse(status.getOutput())));
  }

  /** Asserts that the job succeeded, and returns the text of its output's files by path. */
  public Map<String, String> output(Status status) throws IOException {
    Map<String, String> files = new LinkedHashMap<>();
    for (Tree.File file : tree(status).files()) {
      try (InputStream in = keep.blocks().open(file.content())) {
        files.put(file.path().toString(), new String(in.readAllBytes(), UTF_8));
      }
    }
    return files;
  }

  @Override
  public void close() throws IOException {
    try (TestCluster own = cluster) {
      keep.close();
    }
  }
}
