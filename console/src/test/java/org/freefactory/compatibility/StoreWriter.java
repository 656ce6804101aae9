package org.freefactory.compatibility;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.spi.ToolProvider;
import java.util.stream.Stream;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.permission.AclEntry;
import org.apache.hadoop.security.UserGroupInformation;
import org.freefactory.code.FoundFunction;
import org.freefactory.code.Functions;
import org.freefactory.console.Ff;
import org.freefactory.console.TestSources;
import org.freefactory.console.jobs.TestFactory;
import org.freefactory.job.JobRecord;
import org.freefactory.job.wire.Control;
import org.freefactory.job.wire.Request;
import org.freefactory.job.wire.State;
import org.freefactory.job.wire.Wish;
import org.freefactory.keep.Keep;
import org.freefactory.submit.JobClient;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Adds this version's store to those that {@link OldStoresTest} opens. It runs only when it is
 * asked for by name; docs/compatibility.md has the command.
 */
class StoreWriter {
  private static final Duration FOR_EVER = Duration.ofDays(365_000);

  /** Its last step stands still at its first attempt, so the job can be frozen just there. */
  private static final String SHOUT =
      """
      #!/bin/sh
      if [ "$MR_LEVEL" = 0 ]; then
        printf '1 a.txt\\n1 long.txt\\n2 empty\\n' >"$MR_STEPS"
      elif [ "$MR_LEVEL" = 1 ]; then
        echo "shouting $MR_INPUT" >&2
        tr a-z A-Z >"$MR_OUT/$MR_INPUT"
      elif [ -e "$MR_STATE" ]; then
        cat "$MR_STATE" >"$MR_OUT/state"
      else
        echo 'before the freeze' >next && mv next "$MR_STATE"
        sleep 600
      fi
      """;

  @TempDir Path directory;
  private TestFactory factory;
  private final Set<String> runtimeBlocks = new HashSet<>();

  @Test
  void write() throws Exception {
    String version = System.getProperty("store.version");
    assertThat(version).as("-Dstore.version").isNotBlank();
    Path archive = StoreArchive.COMMITTED.resolve(version + ".zip");
    assertThat(archive).as("a store is never written again").doesNotExist();
    UserGroupInformation.setLoginUser(UserGroupInformation.createRemoteUser(Samples.OWNER));

    SortedMap<String, byte[]> files = new TreeMap<>();
    try (TestFactory started = new TestFactory(directory)) {
      factory = started;
      writeData();
      writeJobs();
      Path export = directory.resolve(StoreArchive.EXPORT);
      ff("name", "export", export);
      writeJournal();
      factory.storage().stopController();
      files.put(StoreArchive.EXPORT, Files.readAllBytes(export));
      files.put(StoreArchive.ZNODES, StoreArchive.readZnodes(factory.storage()));
    }
    addVolume(factory.storage().volume(1), files);
    addVolume(factory.storage().volume(2), files);

    assertThat(new String(files.get(StoreArchive.ZNODES), UTF_8))
        .as("a timed seal has emptied the journal; try again")
        .contains("/journal/0/");
    files.forEach(
        (name, bytes) ->
            assertThat(new String(bytes, ISO_8859_1))
                .as(name)
                .doesNotContain(directory.toString(), TestSources.ROOT.toString()));
    StoreArchive.write(archive, files);
  }

  private void writeData() throws IOException {
    for (int version = 1; version <= 2; version++) {
      ff("put", Samples.reads(directory, version), "reads");
      Path image = Files.write(directory.resolve("image"), Samples.image(version));
      ff("checkpoint", "save", image, "run");
    }
    ff("name", "policy", "reads", "--keep", 5);
    ff("acl", "grant", "reads", "group:seq", "read,list");

    try (FileSystem hadoop = FileSystem.newInstance(factory.storage().configuration())) {
      org.apache.hadoop.fs.Path note = new org.apache.hadoop.fs.Path(Samples.NOTE);
      try (OutputStream out = hadoop.create(note)) {
        out.write("first\n".getBytes(UTF_8));
      }
      hadoop.createSnapshot(note.getParent(), "before");
      try (OutputStream out = hadoop.append(note)) {
        out.write("second\n".getBytes(UTF_8));
      }
      hadoop.modifyAclEntries(note, AclEntry.parseAclSpec("user:bob:rw-", true));
    }
    ff("tag", Samples.NOTE, "sample=NA12878");
    ff("quota", "notes", "--files", 100);
  }

  /** These come after the export, and so are only in the journal. */
  private void writeJournal() throws IOException {
    ff("put", Samples.reads(directory, 3), "reads");
    try (FileSystem hadoop = FileSystem.newInstance(factory.storage().configuration())) {
      org.apache.hadoop.fs.Path draft = new org.apache.hadoop.fs.Path("late/draft");
      try (OutputStream out = hadoop.create(draft)) {
        out.write("late\n".getBytes(UTF_8));
      }
      hadoop.rename(draft, draft.suffix(".done"));
    }
  }

  private void writeJobs() throws Exception {
    try (Keep keep = Keep.connect(factory.configuration());
        JobClient client = new JobClient(keep, factory::configuration)) {
      JobRecord finished = submit(keep, client, wordCountJar());
      assertThat(client.await(finished, status -> {}).getState()).isEqualTo(State.SUCCEEDED);

      JobRecord frozen =
          submit(
              keep, client, Files.writeString(directory.resolve(Samples.FROZEN_FUNCTION), SHOUT));
      TestFactory.patiently()
          .until(
              () -> keep.find(frozen.path().child("state")).filter(s -> s.files() > 0).isPresent());
      assertThat(client.stop(frozen, Wish.FREEZE).getState()).isEqualTo(State.FROZEN);
      // A master renews its record as it ends.
      TestFactory.patiently().until(() -> client.isIdle(""));

      for (JobRecord job : List.of(finished, frozen)) {
        job.runtime().segments().forEach(part -> runtimeBlocks.add(part.block().md5().toString()));
        keep.delete(job.runtimePath());
        job.expireAfter(FOR_EVER);
      }
      keep.delete(JobRecord.root(keep).child(".runtimes"));
    }
  }

  /** Does what {@code ff run} does, but keeps the function's local path out of the record. */
  private static JobRecord submit(Keep keep, JobClient client, Path function) throws Exception {
    FoundFunction found = Functions.findHere(function.toString()).orElseThrow();
    found.code().setOrigin(found.code().getName());
    Request request =
        Request.newBuilder()
            .setCode(found.store(keep))
            .setInput(keep.key(keep.resolve("reads")).toString())
            .setKnobs(found.declaration().settle(Map.of()))
            .setToolClass(Ff.class.getName())
            .build();
    return client.submit(request, Control.newBuilder().setWorkers(1).setBackups(false).build());
  }

  private Path wordCountJar() {
    Path example = TestSources.ROOT.resolve("docs/examples/word-count");
    Path classes = directory.resolve("classes");
    Path jar = directory.resolve("word-count.jar");
    tool("javac", "-proc:none", "-d", classes, example.resolve("WordCount.java"));
    tool("jar", "cfM", jar, "-C", classes, ".", "-C", example, "META-INF");
    return jar;
  }

  private static void tool(String name, Object... arguments) {
    String[] words = Stream.of(arguments).map(String::valueOf).toArray(String[]::new);
    assertThat(ToolProvider.findFirst(name).orElseThrow().run(System.out, System.err, words))
        .as(name)
        .isZero();
  }

  /** Leaves out the jobs' runtime, which is a hundred times as large as all the rest. */
  private void addVolume(Path volume, Map<String, byte[]> files) throws IOException {
    try (Stream<Path> paths = Files.walk(volume)) {
      for (Path file : paths.filter(Files::isRegularFile).toList()) {
        if (runtimeBlocks.stream().noneMatch(file.getFileName().toString()::startsWith)) {
          files.put(volume.getParent().relativize(file).toString(), Files.readAllBytes(file));
        }
      }
    }
  }

  private void ff(Object... arguments) {
    factory.ff().run(arguments).result();
  }
}
