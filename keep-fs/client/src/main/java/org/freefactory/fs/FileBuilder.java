package org.freefactory.fs;

import java.io.IOException;
import java.util.List;
import java.util.stream.Stream;
import org.apache.hadoop.fs.CreateFlag;
import org.apache.hadoop.fs.FSDataOutputStream;
import org.apache.hadoop.fs.FSDataOutputStreamBuilder;
import org.apache.hadoop.fs.Path;
import org.freefactory.checkpoint.Chunking;
import org.freefactory.checkpoint.SaveOptions;
import org.freefactory.keep.Retention;
import org.freefactory.settings.Setting;

/** What {@code createFile} returns: Hadoop's own builder, with the options of a checkpoint. */
final class FileBuilder extends FSDataOutputStreamBuilder<FSDataOutputStream, FileBuilder> {
  private static final Setting<Boolean> CHECKPOINT =
      Setting.flag("keep.checkpoint", "false", "Whether to close the file adds a checkpoint.");
  private static final Setting<Chunking.Kind> CHUNKS =
      Setting.choice("keep.checkpoint.chunks", Chunking.Kind.AUTO, "Where chunks end.");
  private static final Setting<String> KEEP =
      Setting.text("keep.checkpoint.keep", "", "Which versions stay.");
  private static final Setting<Integer> OF =
      Setting.number("keep.checkpoint.of", 0, 0, "How many names its set has.");

  private final KeepFileSystem files;
  private final Umask umask;

  FileBuilder(KeepFileSystem files, Umask umask, Path path) {
    super(files, path);
    this.files = files;
    this.umask = umask;
  }

  @Override
  public FileBuilder getThisBuilder() {
    return this;
  }

  @Override
  public FSDataOutputStream build() throws IOException {
    List<String> known = Stream.of(CHECKPOINT, CHUNKS, KEEP, OF).map(Setting::name).toList();
    rejectUnknownMandatoryKeys(known, "for " + getPath());
    if (CHECKPOINT.from(getOptions())) {
      return checkpoint();
    }
    if (isRecursive()) {
      return files.create(
          getPath(),
          getPermission(),
          getFlags(),
          getBufferSize(),
          getReplication(),
          getBlockSize(),
          getProgress(),
          getChecksumOpt());
    }
    return files.createNonRecursive(
        getPath(),
        getPermission(),
        getFlags(),
        getBufferSize(),
        getReplication(),
        getBlockSize(),
        getProgress());
  }

  private FSDataOutputStream checkpoint() throws IOException {
    if (getFlags().contains(CreateFlag.APPEND)) {
      throw new IllegalArgumentException(
          "A checkpoint is written whole, and cannot be appended to");
    }
    String keep = KEEP.from(getOptions());
    return files
        .writing()
        .checkpoint(
            getPath(),
            umask.file(getPermission()),
            new SaveOptions(
                new Chunking(CHUNKS.from(getOptions()), Chunking.DEFAULT.size()),
                keep.isEmpty() ? null : Retention.parse(keep),
                OF.from(getOptions())));
  }
}
