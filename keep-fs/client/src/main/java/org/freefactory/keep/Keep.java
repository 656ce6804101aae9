package org.freefactory.keep;

import java.io.Closeable;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import org.apache.avro.specific.SpecificRecord;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileAlreadyExistsException;
import org.apache.hadoop.fs.InvalidPathHandleException;
import org.apache.hadoop.fs.permission.FsAction;
import org.apache.hadoop.fs.permission.FsPermission;
import org.freefactory.blocks.BlockClient;
import org.freefactory.blocks.ContentInputStream;
import org.freefactory.blocks.Storage;
import org.freefactory.keep.Entry.Detail;
import org.freefactory.keep.garbage.GraceRequest;
import org.freefactory.keep.wire.Charter;
import org.freefactory.keep.wire.Delete;
import org.freefactory.keep.wire.EditReply;
import org.freefactory.keep.wire.FindRequest;
import org.freefactory.keep.wire.MakeDirectory;
import org.freefactory.keep.wire.Metadata;
import org.freefactory.keep.wire.PathRequest;
import org.freefactory.keep.wire.PutMode;
import org.freefactory.keep.wire.Rename;
import org.freefactory.keep.wire.SetPolicy;
import org.freefactory.keep.wire.SnapshotRequest;
import org.freefactory.keep.wire.StatusRequest;
import org.freefactory.keep.wire.WhenTaken;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Key;
import org.freefactory.manifest.Node;
import org.freefactory.manifest.Tree;
import org.freefactory.manifest.TreePath;
import org.freefactory.rpc.Caller;
import org.jspecify.annotations.Nullable;

/**
 * A connection to one cluster, as the current Hadoop user. Safe for use by many threads.
 *
 * <p>Every change is atomic, and durable once it returns. One that throws {@link
 * OutcomeUnknownException} may have been made; one that throws anything else has not. A missing
 * path is a {@link FileNotFoundException}.
 */
public final class Keep implements Closeable {
  private final String cluster;
  private final Caller controller;
  private final BlockClient blocks;
  private final Editor editor;
  private final Writers writers;
  private final FileWrites files;
  private final Names names;
  private final Lookups lookups;
  private final Garbage garbage;

  private Keep(String cluster, Caller controller, Configuration configuration) throws IOException {
    this.cluster = cluster;
    this.controller = controller;
    blocks = BlockClient.connect(cluster, configuration, controller);
    editor = new Editor(controller);
    lookups = new Lookups(controller, blocks.wallet());
    writers = new Writers(controller, editor, blocks.wallet());
    files = new FileWrites(editor, writers, lookups, blocks);
    names = new Names(controller, editor, lookups, blocks.wallet());
    garbage = new Garbage(controller);
  }

  /** Connects to the default cluster. Nothing is sent until the first call. */
  public static Keep connect(Configuration configuration) throws IOException {
    return connect("", configuration);
  }

  /** Connects to the cluster that {@code keep://cluster/} names. */
  public static Keep connect(String cluster, Configuration configuration) throws IOException {
    return new Keep(cluster, Caller.toControllers(cluster, configuration), configuration);
  }

  /** The name that this cluster has in {@code keep://cluster/}; empty for the default one. */
  public String cluster() {
    return cluster;
  }

  public Caller controller() {
    return controller;
  }

  public BlockClient blocks() {
    return blocks;
  }

  public Names names() {
    return names;
  }

  public Garbage garbage() {
    return garbage;
  }

  public Tokens tokens() {
    return new Tokens(controller);
  }

  public TreeArchive archive() {
    return new TreeArchive(controller, blocks);
  }

  /** Returns how long a key or block that is in no directory lasts. */
  public Duration grace() throws IOException {
    return Duration.ofMillis(controller.call(KeepCalls.GRACE, new GraceRequest()).getMillis());
  }

  public String user() {
    return controller.user();
  }

  public TreePath home() {
    return KeepPaths.HOMES.child(user());
  }

  /**
   * Reads a path as users type it: {@code keep:///path}, a key with or without a path after it, an
   * absolute path, or one under the home directory.
   *
   * @throws IllegalArgumentException if it is malformed or names some other file system
   */
  public TreePath resolve(String text) {
    return KeepPaths.resolve(text, cluster, home());
  }

  public Optional<Entry> find(TreePath path) throws IOException {
    return find(path, 0, Detail.STATUS);
  }

  /** Finds what has this id, which was last seen at the path; or, for id 0, what is there now. */
  public Optional<Entry> find(TreePath path, long id, Detail detail) throws IOException {
    return lookups.status(Lookups.request(path, id, false, detail));
  }

  public Entry status(TreePath path) throws IOException {
    return status(path, Detail.STATUS);
  }

  public Entry status(TreePath path, Detail detail) throws IOException {
    return lookups
        .status(Lookups.request(path, 0, true, detail))
        .orElseThrow(() -> Lookups.missing(path));
  }

  /** Fails unless this user may do so with the path. */
  public void checkAccess(TreePath path, FsAction action) throws IOException {
    StatusRequest request = Lookups.request(path, 0, true, Detail.STATUS);
    request.setAccess(new FsPermission(FsAction.NONE, FsAction.NONE, action).toShort());
    lookups.status(request);
  }

  /** Returns a directory's own grants and quotas. */
  public Charter charter(TreePath directory) throws IOException {
    return controller.call(KeepCalls.CHARTER, new PathRequest(KeepPaths.absolute(directory)));
  }

  /** Returns all attributes, the extended ones too. */
  public Metadata metadata(TreePath path) throws IOException {
    return controller.call(KeepCalls.METADATA, new PathRequest(KeepPaths.absolute(path)));
  }

  public Listing list(TreePath path) throws IOException {
    return list(path, Detail.STATUS);
  }

  public Listing list(TreePath path, Detail detail) throws IOException {
    return new Listing(lookups, path, detail, "");
  }

  /** Lists the entries whose names come after this one. */
  public Listing listAfter(TreePath directory, String name) throws IOException {
    return new Listing(lookups, directory, Detail.STATUS, name);
  }

  public Finding search(FindRequest request) {
    return new Finding(controller, lookups, request);
  }

  /** Returns a file's layout, or a directory's whole tree as it was at one moment. */
  public Node read(TreePath path) throws IOException {
    Entry entry = status(path, Detail.CONTENT);
    return entry.isDirectory() ? lookups.manifest(path, false).tree() : entry.content();
  }

  /** Returns a directory's tree, with its modes and times unless the path is under a key. */
  public AttributedTree readWithAttributes(TreePath directory) throws IOException {
    return lookups.manifest(directory, true);
  }

  public ContentInputStream open(TreePath file) throws IOException {
    Entry entry = status(file, Detail.CONTENT);
    if (entry.isDirectory()) {
      throw new FileNotFoundException("Path is not a file: " + KeepPaths.uri(file));
    }
    return blocks.open(entry.content());
  }

  /** Returns a directory's key, and stores its manifest so that the key can be read. */
  public Key key(TreePath directory) throws IOException {
    return Key.parse(
        controller.call(KeepCalls.KEY, new PathRequest(KeepPaths.absolute(directory))).getKey());
  }

  /** Returns what a compare-and-set must expect now: a key, or null if the path is free. */
  public @Nullable Key currentKey(TreePath directory) throws IOException {
    try {
      return find(directory).isPresent() ? key(directory) : null;
    } catch (FileNotFoundException e) {
      return null;
    }
  }

  /**
   * Like {@link #currentKey}, but first refuses a path that cannot take a version. The controller
   * would too, but only after the work of making that version.
   */
  public @Nullable Key keyToReplace(TreePath name) throws IOException {
    String cannot = "Cannot use " + KeepPaths.uri(name) + " as a name: ";
    if (KeepPaths.keyOf(name).isPresent()) {
      throw new IOException(cannot + "keys are read-only");
    }
    KeepPaths.checkCanBeName(name);
    controller.call(KeepCalls.PUTTABLE, new PathRequest(KeepPaths.absolute(name)));
    Entry taken = find(name).orElse(null);
    if (taken != null && !taken.isDirectory()) {
      throw new IOException(cannot + "a file is in the way");
    }
    List<Name> inside = taken == null || taken.version() > 0 ? List.of() : names.list(name);
    if (!inside.isEmpty()) {
      throw new IOException(
          cannot
              + "it holds the name "
              + KeepPaths.uri(inside.get(0).path())
              + ". Names do not nest.");
    }
    return currentKey(name);
  }

  /**
   * Stores the manifest of a tree whose blocks are stored, without putting it in any directory. The
   * grace period of all those blocks starts anew. Scratch blocks stay scratch.
   */
  public Key store(Tree tree) throws IOException {
    return Key.parse(
        controller
            .call(KeepCalls.STORE, AttributedTree.of(tree).present(blocks.wallet()))
            .getKey());
  }

  /** Makes a directory, with no history, of a tree whose blocks are stored. */
  public void graft(TreePath path, Tree tree) throws IOException {
    addDirectory(path, AttributedTree.of(tree).present(blocks.wallet()));
  }

  /** Makes a directory as {@link #graft(TreePath, Tree)} does, with modes and times. */
  public void graft(TreePath path, AttributedTree tree) throws IOException {
    addDirectory(path, tree.present(blocks.wallet()));
  }

  /** Makes a file of bytes that are stored, in one step. */
  public void graft(TreePath path, FileContent content, CreateOptions options) throws IOException {
    files.graft(path, content, options);
  }

  /** Copies a file or directory to a path that is free. No block moves. */
  public void copy(TreePath source, TreePath target) throws IOException {
    Entry entry = status(source, Detail.CONTENT);
    if (entry.isDirectory()) {
      addDirectory(target, KeepPaths.absolute(source));
    } else {
      CreateOptions same =
          new CreateOptions(
              entry.mode(),
              entry.copies(),
              entry.blockSize(),
              CreateOptions.Existing.FAIL,
              CreateOptions.Parents.CREATE);
      graft(target, entry.content(), same);
    }
  }

  private void addDirectory(TreePath path, Object source) throws IOException {
    try {
      names.replace(path, source, null, PutMode.PLAIN);
    } catch (NameConflictException e) {
      throw new FileAlreadyExistsException("Already exists: " + KeepPaths.uri(path));
    }
  }

  /**
   * Gives a directory's files another layout of the same bytes, if its key is still {@code
   * expected}. All attributes stay. In a name this adds a version, whose number is returned;
   * elsewhere it returns 0.
   */
  public int relayout(TreePath directory, Tree tree, Key expected) throws IOException {
    return names.replace(
        directory, AttributedTree.of(tree).present(blocks.wallet()), expected, PutMode.LAYOUT);
  }

  public void mkdirs(TreePath path) throws IOException {
    mkdirs(path, 0755);
  }

  /** Makes a directory, and those that are missing above it, with this mode. */
  public void mkdirs(TreePath path, int mode) throws IOException {
    editor.apply(new MakeDirectory(KeepPaths.absolute(path), mode, true, -1, false));
  }

  public FileOutput create(TreePath path, CreateOptions options) throws IOException {
    return files.create(path, options);
  }

  public FileOutput append(TreePath path) throws IOException {
    return files.append(path);
  }

  /**
   * Gives a file other bytes that are stored, in one step. Its id and attributes stay.
   *
   * @param expected the bytes that it must have now, or null if any will do
   * @throws InvalidPathHandleException if it has others
   */
  public void rewrite(TreePath path, FileContent content, @Nullable FileContent expected)
      throws IOException {
    files.rewrite(path, content, expected);
  }

  /**
   * Returns how to store the blocks of a file that asks for so many copies. To ask for more than
   * the cluster has servers that take writes, as MapReduce does of its job files, is to ask for one
   * on each that is live.
   */
  public Storage storage(int copies) throws IOException {
    return files.storage(copies);
  }

  /**
   * Moves a file or directory to a path that is free, in a directory that exists. What moves no
   * longer expires.
   */
  public void rename(TreePath source, TreePath target) throws IOException {
    editor.apply(
        new Rename(KeepPaths.absolute(source), KeepPaths.absolute(target), WhenTaken.FAIL, false));
  }

  /** Deletes a file, or a directory with all that is in it. Returns whether there was one. */
  public boolean delete(TreePath path) throws IOException {
    return editor.apply(new Delete(KeepPaths.absolute(path), true, false)) != 0;
  }

  public void snapshot(TreePath directory, String name) throws IOException {
    editor.finish(
        KeepCalls.SNAPSHOT,
        id -> new SnapshotRequest(id, KeepPaths.absolute(directory), name),
        EditReply::getUnfinished);
  }

  /** Has the first collection after this time delete a directory, unless it holds a name. */
  public void expire(TreePath directory, Instant when) throws IOException {
    editor.apply(
        SetPolicy.newBuilder()
            .setPath(KeepPaths.absolute(directory))
            .setExpires(Math.max(when.toEpochMilli(), 1))
            .build());
  }

  /**
   * Makes an empty directory one for scratch data. Blocks below it are safe from collection, but
   * are not made durable or repaired. Anywhere else in the tree, a commit makes its blocks durable.
   */
  public void markScratch(TreePath directory) throws IOException {
    editor.apply(
        SetPolicy.newBuilder().setPath(KeepPaths.absolute(directory)).setScratch(true).build());
  }

  /** Applies any of the changes that an {@code EditRequest} takes, and returns its result. */
  public long edit(SpecificRecord change) throws IOException {
    return editor.apply(change);
  }

  /** Closes any files that are still being written, and then the connections. */
  @Override
  public void close() throws IOException {
    try (controller;
        blocks) {
      writers.close();
    }
  }
}
