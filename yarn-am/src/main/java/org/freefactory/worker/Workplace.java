package org.freefactory.worker;

import java.io.Closeable;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.hadoop.conf.Configuration;
import org.freefactory.access.AccessSettings;
import org.freefactory.access.AccessToken;
import org.freefactory.blocks.Storage;
import org.freefactory.job.JobId;
import org.freefactory.job.JobRecord;
import org.freefactory.job.Limits;
import org.freefactory.job.Logs;
import org.freefactory.job.RecordPermits;
import org.freefactory.job.Requests;
import org.freefactory.job.Unfinished;
import org.freefactory.job.wire.CodeKind;
import org.freefactory.job.wire.Invitation;
import org.freefactory.job.wire.Request;
import org.freefactory.keep.Keep;
import org.freefactory.keep.KeepPaths;
import org.freefactory.manifest.Key;
import org.freefactory.manifest.Manifest;
import org.freefactory.manifest.Tree;
import org.freefactory.rpc.Caller;
import org.jspecify.annotations.Nullable;

/** What all of one worker's steps have in common. Large things are fetched when first needed. */
public final class Workplace implements Closeable {
  private final Configuration configuration;
  private final Invitation invitation;
  private final Path directory;
  private final Keep keep;
  private final JobRecord record;
  private final Logs logs;
  private final RecordPermits permits;
  private final Map<JobId, RecordPermits> earlierPermits = new ConcurrentHashMap<>();
  private final Unfinished unfinished;
  private final NodeFiles nodeFiles;
  private final Limits limits;
  private final CommandSupport commands;

  private final Caller master;
  private @Nullable Tree input;
  private boolean hasCommonFiles;

  /**
   * Connects to Keep.
   *
   * @param directory for this worker alone
   * @param nodeDirectory for all of this job's workers on the node
   */
  public Workplace(
      Configuration configuration,
      JobId job,
      Invitation invitation,
      Path directory,
      Path nodeDirectory)
      throws IOException {
    this.configuration = configuration;
    this.invitation = invitation;
    this.directory = directory;

    limits = Limits.of(configuration);
    List<URI> address = List.of(URI.create(invitation.getMaster()));
    Configuration pinned = new Configuration(configuration);
    pinned.set(AccessSettings.TRUSTED.name(), invitation.getCertificate());
    master =
        new Caller(
            address,
            "the job's master",
            AccessToken.parse(invitation.getToken()).orElseThrow(),
            pinned);
    keep = Keep.connect(configuration);
    record = new JobRecord(keep, job);
    logs = record.logs();
    permits = new RecordPermits(keep, record);
    unfinished = new Unfinished(keep, record, invitation.getRequest());
    nodeFiles = new NodeFiles(keep, nodeDirectory);
    commands = new CommandSupport(this);
  }

  CommandSupport commands() {
    return commands;
  }

  Configuration configuration() {
    return configuration;
  }

  Invitation invitation() {
    return invitation;
  }

  Request request() {
    return invitation.getRequest();
  }

  Path directory() {
    return directory;
  }

  Keep keep() {
    return keep;
  }

  JobRecord record() {
    return record;
  }

  Logs logs() {
    return logs;
  }

  Unfinished unfinished() {
    return unfinished;
  }

  Caller master() {
    return master;
  }

  /** How the job's output is stored. */
  Storage storage() {
    return Requests.outputStorage(request());
  }

  Limits limits() {
    return limits;
  }

  /** Reads a step's manifest; null stands for the job's whole input. */
  Tree files(@Nullable String manifest) throws IOException {
    if (manifest != null) {
      return permits.parse(manifest);
    }
    if (input == null) {
      input = (Tree) keep.read(KeepPaths.of(Key.parse(request().getInput())));
    }
    return input;
  }

  /** Writes a step's output as its report carries it. */
  String fragment(Tree output) throws IOException {
    return output.entries().isEmpty() ? "" : Manifest.text(keep.blocks().wallet().present(output));
  }

  RecordPermits permits() {
    return permits;
  }

  RecordPermits permitsOf(JobId earlier) {
    return earlierPermits.computeIfAbsent(
        earlier, job -> new RecordPermits(keep, new JobRecord(keep, job)));
  }

  /** Makes sure that the node has the function's files and the shared inputs. */
  void fetchCommonFiles() throws IOException {
    if (!hasCommonFiles) {
      if (request().getCode().getKind() != CodeKind.BUILT_IN) {
        code();
      }
      shared();
      hasCommonFiles = true;
    }
  }

  /** The local directory of the function's files. */
  Path code() throws IOException {
    return nodeFiles.fetch(Key.parse(request().getCode().getKey()));
  }

  Map<String, Path> shared() throws IOException {
    Map<String, Path> local = new HashMap<>();
    for (Map.Entry<String, String> shared : request().getShared().entrySet()) {
      local.put(shared.getKey(), nodeFiles.fetch(Key.parse(shared.getValue())));
    }
    return local;
  }

  @Override
  public void close() throws IOException {
    try (master;
        commands) {
      keep.close();
    }
  }
}
