package org.freefactory.job;

import java.io.ByteArrayOutputStream;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.UnaryOperator;
import org.apache.avro.specific.SpecificRecord;
import org.apache.hadoop.fs.InvalidPathHandleException;
import org.apache.hadoop.security.AccessControlException;
import org.freefactory.access.Identity;
import org.freefactory.blocks.Storage;
import org.freefactory.job.wire.Control;
import org.freefactory.job.wire.ReadSet;
import org.freefactory.job.wire.Request;
import org.freefactory.job.wire.Status;
import org.freefactory.keep.AttributedTree;
import org.freefactory.keep.CreateOptions;
import org.freefactory.keep.Entry;
import org.freefactory.keep.FileAttributes;
import org.freefactory.keep.Keep;
import org.freefactory.keep.KeepPaths;
import org.freefactory.keep.wire.MakeDirectory;
import org.freefactory.keep.wire.Rename;
import org.freefactory.keep.wire.WhenTaken;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Key;
import org.freefactory.manifest.Tree;
import org.freefactory.manifest.TreeBuilder;
import org.freefactory.manifest.TreePath;
import org.freefactory.rpc.FileLeasedException;
import org.freefactory.text.Printable;
import org.jspecify.annotations.Nullable;

/**
 * The directory that holds all there is to know about one job.
 *
 * <p>The status belongs to the ApplicationMaster for as long as there is one. Clients change the
 * control, and the status of a job that has stopped, by compare-and-set.
 */
public final class JobRecord {
  private static final String REQUEST = "request.avro";
  private static final String CONTROL = "control.avro";
  private static final String STATUS = "status.avro";
  private static final String READS = "reads.avro";
  private static final String RUNTIME = "runtime.zip";

  /** A job that runs renews its record's life well within this time. */
  public static final Duration LEASE = Duration.ofHours(1);

  /** The mode of a record, until its owner shares it, and of the directories beside it. */
  public static final int PRIVATE = 0700;

  /** Others may pass through to a record that is shared with them. */
  private static final int ROOT_MODE = 0711;

  private final Keep keep;
  private final String owner;
  private final JobId id;

  /** Refers to a job of the connection's user. */
  public JobRecord(Keep keep, JobId id) {
    this(keep, keep.user(), id);
  }

  public JobRecord(Keep keep, String owner, JobId id) {
    this.keep = keep;
    this.owner = owner;
    this.id = id;
  }

  /** The directory of the user's records. Names in it that start with a dot are not records. */
  public static TreePath root(Keep keep) {
    return root(keep.user());
  }

  static TreePath root(String owner) {
    return KeepPaths.HOMES.child(Identity.checkName(owner)).child(".jobs");
  }

  /** Makes the directory of the user's records, out of reach of any grant on their home. */
  public static void prepareRoot(Keep keep) throws IOException {
    Entry root = keep.find(root(keep)).orElse(null);
    if (root == null) {
      keep.mkdirs(keep.home());
      keep.edit(new MakeDirectory(KeepPaths.absolute(root(keep)), ROOT_MODE, false, -1, true));
      root = keep.status(root(keep));
    }
    requireOwner(keep.user(), root);
  }

  /**
   * Returns this record, unless another user has put anything in it that a later job would believe.
   */
  public JobRecord requireOwnWork() throws IOException {
    for (Entry entry : listIfPresent(keep, path())) {
      requireOwner(owner, entry);
      if (entry.path().name().equals("journal")) {
        for (Entry part : listIfPresent(keep, entry.path())) {
          requireOwner(owner, part);
        }
      }
    }
    return this;
  }

  private static void requireOwner(String owner, Entry entry) throws AccessControlException {
    if (!entry.owner().equals(owner)) {
      throw new AccessControlException(
          "%s belongs to %s, so the jobs of %s cannot rely on it"
              .formatted(KeepPaths.uri(entry.path()), Printable.of(entry.owner()), owner));
    }
  }

  public String owner() {
    return owner;
  }

  public JobId id() {
    return id;
  }

  public TreePath path() {
    return root(owner).child(id.text());
  }

  /**
   * Makes the record in one step, with the code and the inputs as subtrees, and enters it in the
   * index. It is put together under {@code .new}, where nobody looks for a job.
   *
   * @param runtime null for a job that is answered by another
   * @param life as for {@link #expireAfter}; it also ends a record that is left half made
   */
  public void create(
      Request request, Control control, Status status, @Nullable FileContent runtime, Duration life)
      throws IOException {
    prepareRoot(keep);
    TreePath draft = root(owner).child(".new").child(id.text());
    Tree files =
        pack(
            List.of(
                Map.entry(CONTROL, RecordFormat.encode(Control.class, control)),
                Map.entry(REQUEST, RecordFormat.encode(Request.class, request)),
                Map.entry(STATUS, RecordFormat.encode(Status.class, status))));
    keep.graft(
        draft,
        new AttributedTree(
            files, Map.of(TreePath.ROOT, new FileAttributes(PRIVATE, Instant.now()))));
    Instant expiry = Instant.now().plus(life);
    keep.expire(draft, expiry);
    // A job that is answered by another has no buckets.
    if (status.getReusedJob() == null || request.getScratch()) {
      keep.mkdirs(placeFor(draft, Storage.SCRATCH));
      keep.markScratch(placeFor(draft, Storage.SCRATCH));
    }
    hold(draft.child("code"), Key.parse(request.getCode().getKey()));
    TreePath inputs = placeFor(draft, Requests.inputStorage(request));
    hold(inputs.child("input"), Key.parse(request.getInput()));
    for (Map.Entry<String, String> shared : request.getShared().entrySet()) {
      hold(inputs.child("shared").child(shared.getKey()), Key.parse(shared.getValue()));
    }
    if (runtime != null) {
      keep.graft(draft.child(RUNTIME), runtime, CreateOptions.NEW);
    }
    JobIndex index = new JobIndex(keep, owner);
    index.addRequest(id, request);
    index.expire(id, request, null, expiry);
    keep.edit(
        new Rename(
            KeepPaths.absolute(draft),
            KeepPaths.absolute(path()),
            WhenTaken.FAIL,
            /* keepsExpiry= */ true));
  }

  /** Has the cluster know again that the owner may read the keys of the code and the inputs. */
  public void reclaimKeys() throws IOException {
    Request request = request();
    TreePath inputs = placeFor(Requests.inputStorage(request));
    keep.key(path().child("code"));
    keep.key(inputs.child("input"));
    for (String name : request.getShared().keySet()) {
      keep.key(inputs.child("shared").child(name));
    }
  }

  /** The directory for collections of this class. The rest of the tree makes blocks durable. */
  TreePath placeFor(Storage storage) {
    return placeFor(path(), storage);
  }

  private static TreePath placeFor(TreePath record, Storage storage) {
    return storage.isDurable() ? record : record.child("scratch");
  }

  /** Has the collector delete the record, and its entries in the index, so long from now. */
  public void expireAfter(Duration life) throws IOException {
    expireAfter(life, request(), status());
  }

  /** The same, for a caller who has just written the request and the status. */
  public void expireAfter(Duration life, Request request, Status status) throws IOException {
    Instant when = Instant.now().plus(life);
    new JobIndex(keep, owner).expire(id, request, status.getOutput(), when);
    keep.expire(path(), when);
  }

  public Request request() throws IOException {
    return read(REQUEST, Request.class);
  }

  public Control control() throws IOException {
    return read(CONTROL, Control.class);
  }

  /** The status as last written. It says "running" of a job whose cluster went down under it. */
  public Status status() throws IOException {
    return read(STATUS, Status.class);
  }

  /** Returns a value that changes whenever the status does, and costs less to get. */
  public FileContent statusVersion() throws IOException {
    return version(STATUS);
  }

  /** Changes the control, so that no change that is made at the same time is lost. */
  public Control changeControl(UnaryOperator<Control> change) throws IOException {
    while (true) {
      FileContent version = version(CONTROL);
      Control next = change.apply(control());
      if (replace(CONTROL, store(Control.class, next), version)) {
        return next;
      }
    }
  }

  /** Writes the status if it still has this {@link #statusVersion}, and returns whether it had. */
  public boolean replaceStatus(Status status, FileContent version) throws IOException {
    status.setUpdated(System.currentTimeMillis());
    return replace(STATUS, store(Status.class, status), version);
  }

  /** No two writes have the same bytes, since an Avro container has a random marker. */
  private FileContent version(String name) throws IOException {
    return keep.find(path().child(name), 0, Entry.Detail.CONTENT)
        .orElseThrow(() -> missing(name))
        .content()
        .withoutHints();
  }

  private boolean replace(String name, FileContent content, FileContent version)
      throws IOException {
    try {
      keep.rewrite(path().child(name), content, version);
      return true;
    } catch (InvalidPathHandleException changedMeanwhile) {
      return false;
    } catch (FileLeasedException beingChanged) {
      // The other writer's lease lasts for a moment, or until it runs out if that writer has died.
      try {
        Thread.sleep(50);
      } catch (InterruptedException e) {
        Thread.currentThread().interrupt();
        throw new InterruptedIOException("Interrupted while waiting to change job " + id);
      }
      return false;
    }
  }

  /** All that the job's commands read, once it has stopped; nothing if none was recorded. */
  public Optional<ReadSet> reads() throws IOException {
    try {
      return Optional.of(read(READS, ReadSet.class));
    } catch (FileNotFoundException e) {
      return Optional.empty();
    }
  }

  public void write(ReadSet reads) throws IOException {
    keep.graft(path().child(READS), store(ReadSet.class, reads), CreateOptions.OVERWRITE);
  }

  public void write(Status status) throws IOException {
    status.setUpdated(System.currentTimeMillis());
    keep.graft(
        path().child(STATUS), store(Status.class, status), CreateOptions.OVERWRITE.ownedBy(owner));
  }

  /** The build of Free Factory that the job's containers run, also after a thaw. */
  public FileContent runtime() throws IOException {
    return keep.status(runtimePath(), Entry.Detail.CONTENT).content();
  }

  public TreePath runtimePath() {
    return path().child(RUNTIME);
  }

  public void holdRuntime(FileContent runtime) throws IOException {
    keep.graft(runtimePath(), runtime, CreateOptions.NEW);
  }

  /** Keeps the job's output alive, and enters it in the index. Safe to repeat. */
  void holdOutput(Key output, Storage storage) throws IOException {
    TreePath path = placeFor(storage).child("output");
    if (keep.find(path).isPresent()) {
      keep.delete(path);
    }
    hold(path, output);
    new JobIndex(keep, owner).addOutput(id, output);
  }

  private void hold(TreePath path, Key key) throws IOException {
    keep.copy(KeepPaths.of(key), path);
  }

  /** Where a step keeps its state between attempts. */
  public TreePath statePath(String step) {
    return path().child("state").child(step);
  }

  public Journal journal() {
    return new Journal(keep, path().child("journal"));
  }

  public Logs logs() {
    return new Logs(keep, path().child("logs"), journal());
  }

  /** Lists a directory that is made only when there is something to put in it. */
  static List<Entry> listIfPresent(Keep keep, TreePath directory) throws IOException {
    try {
      return keep.list(directory).toList();
    } catch (FileNotFoundException e) {
      return List.of();
    }
  }

  /** Stores small files as one block. */
  private Tree pack(List<Map.Entry<String, byte[]>> files) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    files.forEach(file -> bytes.writeBytes(file.getValue()));
    FileContent block = keep.blocks().write(bytes.toByteArray(), Storage.DURABLE);
    TreeBuilder tree = new TreeBuilder();
    long offset = 0;
    for (Map.Entry<String, byte[]> file : files) {
      tree.append(TreePath.of(file.getKey()), block.slice(offset, file.getValue().length));
      offset += file.getValue().length;
    }
    return tree.build();
  }

  private <T extends SpecificRecord> FileContent store(Class<T> type, T value) throws IOException {
    return keep.blocks().write(RecordFormat.encode(type, value), Storage.DURABLE);
  }

  private <T extends SpecificRecord> T read(String name, Class<T> type) throws IOException {
    try {
      return RecordFormat.read(keep, path().child(name), type);
    } catch (FileNotFoundException e) {
      throw missing(name);
    }
  }

  private FileNotFoundException missing(String name) {
    return new FileNotFoundException(
        "There is no job " + id + ": " + KeepPaths.uri(path().child(name)) + " does not exist");
  }
}
