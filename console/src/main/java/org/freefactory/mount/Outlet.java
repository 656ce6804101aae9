package org.freefactory.mount;

import java.io.Closeable;
import java.io.IOException;
import java.io.OutputStream;
import org.freefactory.blocks.ContentOutputStream;
import org.freefactory.checkpoint.Save;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.TreePath;

/** Takes a file's bytes in order, and sends them to the cluster as they come. */
interface Outlet extends Closeable {
  OutputStream stream();

  /** Stores all bytes so far, and returns them. More may follow. */
  FileContent stored() throws IOException;

  /** Gives up what is not stored. */
  @Override
  void close();

  /** For a file in the tree. */
  record Plain(ContentOutputStream stream) implements Outlet {
    @Override
    public FileContent stored() throws IOException {
      return stream.checkpoint();
    }

    @Override
    public void close() {
      stream.abort();
    }
  }

  /** For a checkpoint, which is to be called {@code file}. */
  record Chunked(Save save, TreePath file, OutputStream stream) implements Outlet {
    @Override
    public FileContent stored() throws IOException {
      return (FileContent) save.stored().find(file).orElseThrow();
    }

    @Override
    public void close() {}
  }
}
