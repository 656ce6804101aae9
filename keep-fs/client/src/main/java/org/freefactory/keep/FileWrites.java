package org.freefactory.keep;

import java.io.IOException;
import java.util.List;
import org.apache.hadoop.fs.InvalidPathHandleException;
import org.apache.hadoop.security.AccessControlException;
import org.freefactory.blocks.BlockClient;
import org.freefactory.blocks.Roster;
import org.freefactory.blocks.Server;
import org.freefactory.blocks.Storage;
import org.freefactory.keep.Entry.Detail;
import org.freefactory.keep.wire.Append;
import org.freefactory.keep.wire.Create;
import org.freefactory.keep.wire.Write;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.TreePath;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Gives files their bytes: takes the lease, and chooses how the blocks are stored. */
final class FileWrites {
  private static final Logger LOG = LoggerFactory.getLogger(FileWrites.class);

  private final Editor editor;
  private final Writers writers;
  private final Lookups lookups;
  private final BlockClient blocks;

  FileWrites(Editor editor, Writers writers, Lookups lookups, BlockClient blocks) {
    this.editor = editor;
    this.writers = writers;
    this.lookups = lookups;
    this.blocks = blocks;
  }

  void graft(TreePath path, FileContent content, CreateOptions options) throws IOException {
    editor.apply(creation(path, options, content, null));
  }

  FileOutput create(TreePath path, CreateOptions options) throws IOException {
    String lease = editor.newLease();
    Create creation = creation(path, options, FileContent.EMPTY, lease);
    Storage storage = storage(creation.getCopies());
    long id = editor.apply(creation);
    return writers.open(
        lease,
        id,
        path,
        () ->
            new FileOutput(writers, path, id, lease, 0, FileContent.EMPTY, blocks.create(storage)));
  }

  private Create creation(
      TreePath path, CreateOptions options, FileContent content, @Nullable String lease)
      throws IOException {
    return new Create(
        KeepPaths.absolute(path),
        options.mode(),
        options.parents() == CreateOptions.Parents.CREATE,
        options.existing() == CreateOptions.Existing.OVERWRITE,
        options.copies() == 0 ? blocks.recentRoster().copies() : options.copies(),
        options.blockSize(),
        writers.present(content),
        lease,
        options.unmasked(),
        options.owner());
  }

  FileOutput append(TreePath path) throws IOException {
    String lease = editor.newLease();
    long id = editor.apply(new Append(KeepPaths.absolute(path), lease));
    return writers.open(
        lease,
        id,
        path,
        () -> {
          Entry file = toAppendTo(path, id);
          FileContent content = file.hasContent() ? file.content() : FileContent.EMPTY;
          return new FileOutput(
              writers,
              path,
              id,
              lease,
              file.size() - content.size(),
              content,
              blocks.append(content, storage(file.copies())));
        });
  }

  void rewrite(TreePath path, FileContent content, @Nullable FileContent expected)
      throws IOException {
    String lease = editor.newLease();
    long id = editor.apply(new Append(KeepPaths.absolute(path), lease));
    try {
      if (expected != null && !toAppendTo(path, id).content().equals(expected)) {
        throw new InvalidPathHandleException(KeepPaths.uri(path) + " was changed by another");
      }
      writers.commit(
          new Write(id, KeepPaths.absolute(path), lease, 0L, writers.present(content), true));
    } catch (IOException | RuntimeException e) {
      writers.abandon(lease, id, path);
      throw e;
    }
  }

  /** As in HDFS, one may add to a file without being allowed to read it. */
  private Entry toAppendTo(TreePath path, long id) throws IOException {
    try {
      return leased(path, id, Detail.CONTENT);
    } catch (AccessControlException e) {
      return leased(path, id, Detail.STATUS);
    }
  }

  private Entry leased(TreePath path, long id, Detail detail) throws IOException {
    return lookups
        .status(Lookups.request(path, id, false, detail))
        .orElseThrow(() -> Lookups.missing(path));
  }

  /** See {@link Keep#storage}. */
  Storage storage(int copies) throws IOException {
    Roster roster = blocks.recentRoster();
    // A permanent server that is away is waited for; a borrowed one may never come back.
    List<Server> able =
        roster.servers().stream()
            .filter(server -> !server.draining() && (server.live() || !server.borrowed()))
            .toList();
    if (copies <= able.size()) {
      return Storage.durable(copies);
    }
    int live = (int) able.stream().filter(Server::live).count();
    if (live < able.size()) {
      LOG.warn("{} copies were asked for, but only {} block servers are live", copies, live);
    }
    return Storage.durable(Math.max(live, roster.copies()));
  }
}
