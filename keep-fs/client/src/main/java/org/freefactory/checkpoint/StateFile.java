package org.freefactory.checkpoint;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.util.Optional;
import org.apache.hadoop.security.AccessControlException;
import org.apache.hadoop.util.functional.ConsumerRaisingIOE;
import org.freefactory.blocks.ContentInputStream;
import org.freefactory.blocks.Storage;
import org.freefactory.keep.CreateOptions;
import org.freefactory.keep.Entry;
import org.freefactory.keep.Keep;
import org.freefactory.keep.KeepPaths;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Tree;
import org.freefactory.manifest.TreePath;

/**
 * A checkpoint without a history, for a directory that expires and so can hold no name. It is one
 * file: the state, its chunk index, and the index's length in four bytes.
 */
public record StateFile(Keep keep, TreePath path) {
  private static final TreePath STATE = TreePath.of("state");

  private record Parts(FileContent state, FileContent index) {}

  /** Reads the state, if one has been saved. */
  public Optional<InputStream> open() throws IOException {
    return parts().map(parts -> keep.blocks().open(parts.state()));
  }

  /** Replaces the state in one step, unless the writer throws. Only what changed is stored. */
  public void save(ConsumerRaisingIOE<OutputStream> writer) throws IOException {
    Parts before = parts().orElse(null);
    Image earlier =
        before == null
            ? Image.NONE
            : Image.read(Tree.EMPTY.add(STATE, before.state()), before.index(), keep.blocks());
    Chunker chunker = new Chunker(keep.blocks(), Storage.DURABLE, Chunking.DEFAULT, earlier);
    writer.accept(chunker.begin(STATE));
    Image image = chunker.image();
    byte[] index = image.encodeIndex();
    ByteBuffer tail =
        ByteBuffer.allocate(index.length + Integer.BYTES).put(index).putInt(index.length);
    FileContent state = (FileContent) image.tree().find(STATE).orElseThrow();
    keep.graft(
        path,
        state.concat(keep.blocks().write(tail.flip(), Storage.DURABLE)),
        CreateOptions.OVERWRITE);
  }

  private Optional<Parts> parts() throws IOException {
    Entry file = keep.find(path, 0, Entry.Detail.CONTENT).orElse(null);
    if (file == null) {
      return Optional.empty();
    }
    // As with the rest of a job's record, what another user has put there is not believed.
    if (!file.owner().equals(keep.user())) {
      throw new AccessControlException(KeepPaths.uri(path) + " belongs to another user");
    }
    long end = file.size() - Integer.BYTES;
    ByteBuffer length = ByteBuffer.allocate(Integer.BYTES);
    try (ContentInputStream in = keep.blocks().open(file.content())) {
      in.readFully(end, length);
    }
    long start = end - length.getInt(0);
    return Optional.of(
        new Parts(file.content().slice(0, start), file.content().slice(start, end - start)));
  }
}
