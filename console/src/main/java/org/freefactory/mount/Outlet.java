package org.freefactory.mount;

import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import org.freefactory.blocks.BlockClient;
import org.freefactory.blocks.ContentOutputStream;
import org.freefactory.checkpoint.Save;
import org.freefactory.keep.FileAttributes;
import org.freefactory.keep.Keep;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.TreePath;

/** Takes a file's bytes in order, and sends them to the cluster as they come. */
interface Outlet extends Closeable {
  OutputStream stream();

  /** Stores all bytes so far, and returns them. More may follow. */
  FileContent stored() throws IOException;

  /** Copies all bytes so far. More may follow, even if this fails. */
  void copyTo(OutputStream out, BlockClient blocks) throws IOException;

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
    public void copyTo(OutputStream out, BlockClient blocks) throws IOException {
      stream.copyTo(out, blocks);
    }

    @Override
    public void close() {
      stream.abort();
    }
  }

  /** For a checkpoint, which is to be called {@code file}. */
  record Chunked(Save save, TreePath file, OutputStream stream) implements Outlet {
    /** Begins the checkpoint at a path of a series, with bytes that are stored. */
    static Chunked open(Keep keep, View view, TreePath path, FileContent start) throws IOException {
      Save save = Save.begin(keep, view.seriesOf(path).orElseThrow(), view.saveOptions());
      TreePath file = TreePath.of(path.name());
      Chunked outlet = new Chunked(save, file, save.file(file));
      try (InputStream in = keep.blocks().open(start)) {
        in.transferTo(outlet.stream());
      }
      return outlet;
    }

    void commit(Stat stat) throws IOException {
      save.commitNumbered(file.name(), new FileAttributes(stat.mode(), stat.modified()));
    }

    @Override
    public void copyTo(OutputStream out, BlockClient blocks) throws IOException {
      save.copyTo(out);
    }

    @Override
    public FileContent stored() throws IOException {
      return (FileContent) save.stored().find(file).orElseThrow();
    }

    @Override
    public void close() {}
  }
}
