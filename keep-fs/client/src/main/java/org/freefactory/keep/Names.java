package org.freefactory.keep;

import java.io.FileNotFoundException;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.apache.hadoop.fs.FileAlreadyExistsException;
import org.freefactory.blocks.PermitSource;
import org.freefactory.blocks.Wallet;
import org.freefactory.keep.wire.CheckpointInfo;
import org.freefactory.keep.wire.Conflict;
import org.freefactory.keep.wire.DeleteName;
import org.freefactory.keep.wire.PathRequest;
import org.freefactory.keep.wire.Policy;
import org.freefactory.keep.wire.PutCheckRequest;
import org.freefactory.keep.wire.PutMode;
import org.freefactory.keep.wire.PutReply;
import org.freefactory.keep.wire.PutRequest;
import org.freefactory.keep.wire.VersionRequest;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Key;
import org.freefactory.manifest.Manifest;
import org.freefactory.manifest.Node;
import org.freefactory.manifest.Tree;
import org.freefactory.manifest.TreePath;
import org.freefactory.rpc.Backoff;
import org.freefactory.rpc.Caller;
import org.jspecify.annotations.Nullable;

/**
 * The directories that have a history.
 *
 * <p>A name moves by compare-and-set: {@code expected} is the key that the path must have now,
 * edits included, or null if it must not exist. Whatever was there and is in no version becomes a
 * version first. Names do not nest, so a path below a name adds a version to that name.
 *
 * <p>The paths that remain keep their tags, owners, ACLs and grants, and the modes that were set in
 * Keep. One for which the source gives no mode keeps the mode that it has.
 *
 * <p>A change throws {@link NameConflictException} if the comparison fails, and {@link
 * OutcomeUnknownException} if the controller went out of reach before it answered.
 */
public final class Names {
  private static final Duration CONTENTION = Duration.ofMinutes(1);

  /** The version that a file was added in, and the key that its directory then had. */
  public record Added(int version, Key key) {}

  private final Lookups lookups;
  private final Caller controller;
  private final Editor editor;

  private final Wallet wallet;

  Names(Caller controller, Editor editor, Lookups lookups, Wallet wallet) {
    this.lookups = lookups;
    this.wallet = wallet;
    this.controller = controller;
    this.editor = editor;
  }

  /** Lists the names at or below a path. */
  public List<Name> list(TreePath below) throws IOException {
    return controller
        .call(KeepCalls.NAMES, new PathRequest(KeepPaths.absolute(below)))
        .getNames()
        .stream()
        .map(Name::decode)
        .toList();
  }

  /** Lists a name's versions, oldest first. */
  public List<Version> versions(TreePath name) throws IOException {
    return controller
        .call(KeepCalls.VERSIONS, new PathRequest(KeepPaths.absolute(name)))
        .getVersions()
        .stream()
        .map(Version::decode)
        .toList();
  }

  /** Gives the name a tree whose blocks are stored, and returns the new version's number. */
  public int put(TreePath name, AttributedTree tree, @Nullable Key expected) throws IOException {
    return replace(name, tree.present(wallet), expected, PutMode.VERSION);
  }

  /**
   * Gives the name what another directory holds, and returns the new version's number. If the
   * source is a key that the name has had, the times and modes of that version come back too.
   */
  public int set(TreePath name, TreePath source, @Nullable Key expected) throws IOException {
    return replace(name, KeepPaths.absolute(source), expected, PutMode.VERSION);
  }

  /**
   * Adds or replaces one file as a new version, and leaves its directory's other files alone.
   * Others may be adding files at the same time.
   */
  public Added putFile(TreePath file, FileContent content, FileAttributes attributes)
      throws IOException {
    TreePath inside = TreePath.of(file.name());
    Backoff backoff = new Backoff(CONTENTION);
    while (true) {
      Tree old = treeOrNull(file.parent());
      Tree others = old == null ? Tree.EMPTY : old;
      Node taken = others.entries().get(file.name());
      if (taken instanceof Tree) {
        throw new FileAlreadyExistsException(KeepPaths.uri(file) + " is a directory");
      }
      Tree next = (taken == null ? others : others.remove(inside)).add(inside, content);
      try {
        int version =
            put(
                file.parent(),
                new AttributedTree(next, Map.of(inside, attributes)),
                old == null ? null : Manifest.keyOf(old));
        return new Added(version, Manifest.keyOf(next));
      } catch (NameConflictException e) {
        if (!backoff.pause()) {
          throw e;
        }
      }
    }
  }

  private @Nullable Tree treeOrNull(TreePath directory) throws IOException {
    try {
      return lookups.manifest(directory, false).tree();
    } catch (FileNotFoundException e) {
      return null;
    }
  }

  /**
   * Lists what would refuse a put whose bytes have yet to be sent, or fails for want of a right.
   */
  public List<String> faults(PutCheckRequest put) throws IOException {
    return controller.call(KeepCalls.CHECK_PUT, put).getFaults();
  }

  /** As {@link #put}, for a checkpoint. The name cannot be inside another. */
  public int putCheckpoint(
      TreePath name, AttributedTree tree, @Nullable Key expected, CheckpointInfo checkpoint)
      throws IOException {
    FileContent index = wallet.present(Extents.content(checkpoint.getIndex()));
    CheckpointInfo signed =
        CheckpointInfo.newBuilder(checkpoint).setIndex(Extents.of(index)).build();
    return replace(name, tree.present(wallet), expected, PutMode.VERSION, signed);
  }

  /** Returns where the chunk index of a checkpoint is. */
  public FileContent chunkIndex(TreePath name, int number) throws IOException {
    VersionRequest request = new VersionRequest(KeepPaths.absolute(name), number);
    return fetchIndex(request, new PermitSource(source -> fetchIndex(request, source)));
  }

  private FileContent fetchIndex(VersionRequest request, PermitSource source) throws IOException {
    return wallet.absorb(
        Extents.content(controller.call(KeepCalls.CHECKPOINT, request).getIndex()), source);
  }

  /** Removes a name, with its files and its history. */
  public void delete(TreePath name) throws IOException {
    editor.apply(new DeleteName(KeepPaths.absolute(name)));
  }

  /** Returns which versions a name keeps, and the copies that it asks for. */
  public Policy policy(TreePath name) throws IOException {
    return controller.call(KeepCalls.POLICY, new PathRequest(KeepPaths.absolute(name)));
  }

  int replace(TreePath path, Object source, @Nullable Key expected, PutMode mode)
      throws IOException {
    return replace(path, source, expected, mode, null);
  }

  private int replace(
      TreePath path,
      Object source,
      @Nullable Key expected,
      PutMode mode,
      @Nullable CheckpointInfo checkpoint)
      throws IOException {
    String expectedText = expected == null ? null : expected.toString();
    PutReply reply =
        editor.finish(
            KeepCalls.PUT,
            id ->
                new PutRequest(
                    id, KeepPaths.absolute(path), source, expectedText, mode, checkpoint),
            PutReply::getUnfinished);
    Conflict conflict = reply.getConflict();
    if (conflict != null) {
      String current = conflict.getCurrent();
      throw new NameConflictException(path, expected, current == null ? null : Key.parse(current));
    }
    return reply.getVersion();
  }
}
