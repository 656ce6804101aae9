package org.freefactory.command;

import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.FileTime;
import java.util.Objects;
import java.util.Optional;
import java.util.function.BooleanSupplier;
import org.freefactory.step.Step;
import org.jspecify.annotations.Nullable;

/** The file {@code $MR_STATE}: a program finds its step's state there, and leaves new ones. */
final class StateWatch implements Closeable {
  static final String FILE = "state";

  private record Look(@Nullable Object identity, FileTime modified, long size) {}

  private final Step step;
  private final Path file;
  private @Nullable Look saved;

  /** While the saved file is open, the file system cannot give its identity to a later one. */
  private InputStream held = InputStream.nullInputStream();

  StateWatch(Step step) throws IOException {
    this.step = step;
    file = step.directory().resolve(FILE);
    Optional<InputStream> earlier = step.savedState();
    if (earlier.isPresent()) {
      try (InputStream in = earlier.get()) {
        Files.copy(in, file);
      }
      LocalTrees.fixTimes(file);
      saved = look();
      held = Files.newInputStream(file);
    }
  }

  Path file() {
    return file;
  }

  /** After a failure, a state that was rewritten in place may be half of one. */
  void saveIfReplaced(BooleanSupplier isOpen) throws IOException {
    Look now = look();
    if (now != null && (saved == null || !Objects.equals(now.identity(), saved.identity()))) {
      save(isOpen);
    }
  }

  /** Saves the file if it is new and nobody is writing it. A failure is no reason to stop work. */
  void save(BooleanSupplier isOpen) throws IOException {
    Look before = look();
    if (before == null || before.equals(saved) || isOpen.getAsBoolean()) {
      return;
    }
    try {
      saveUnlessChanged(before);
    } catch (InterruptedIOException e) {
      throw e;
    } catch (IOException e) {
      step.log().println("[ff: $MR_STATE was not saved: " + e.getMessage() + "]");
    }
  }

  private void saveUnlessChanged(Look before) throws IOException {
    InputStream in = Files.newInputStream(file);
    InputStream spare = in;
    try {
      if (before.equals(look())) {
        step.saveState(out -> copy(in, out, before));
        saved = before;
        spare = held;
        held = in;
      }
    } finally {
      spare.close();
    }
  }

  @Override
  public void close() throws IOException {
    held.close();
  }

  /** A file that was moved over this one leaves the bytes that are being read as they were. */
  private void copy(InputStream in, OutputStream out, Look before) throws IOException {
    in.transferTo(out);
    Look after = look();
    if (after != null
        && Objects.equals(after.identity(), before.identity())
        && !after.equals(before)) {
      throw new IOException("it changed meanwhile. Write another file, and then mv it");
    }
  }

  private @Nullable Look look() throws IOException {
    try {
      BasicFileAttributes found = Files.readAttributes(file, BasicFileAttributes.class);
      return new Look(found.fileKey(), found.lastModifiedTime(), found.size());
    } catch (NoSuchFileException e) {
      return null;
    }
  }
}
