package org.freefactory.manifest;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import org.freefactory.manifest.ManifestWriter.Hints;

/**
 * A manifest that has been read; and the ways to write one.
 *
 * <p>Reading and writing both stream, so a manifest may be of any length.
 *
 * @param tree what the text describes
 * @param key the key of the text as it stood, hints stripped. It equals {@code keyOf(tree)} if the
 *     text was in normal form
 */
public record Manifest(Tree tree, Key key) {
  /**
   * Reads UTF-8 text to its end, and leaves the stream open. CRLF and CR count as LF.
   *
   * @throws ManifestException if the text is not a manifest
   */
  public static Manifest read(InputStream in) throws IOException {
    return read(in, Long.MAX_VALUE);
  }

  /**
   * Reads a stranger's text, a little of which can describe a great deal.
   *
   * @param mostParts the most names and segments that it may come to
   */
  public static Manifest read(InputStream in, long mostParts) throws IOException {
    return new ManifestParser(in, mostParts).parse();
  }

  /** Reads a manifest from a string, as {@link #read} does. */
  public static Manifest parse(String text) throws IOException {
    return read(new ByteArrayInputStream(text.getBytes(UTF_8)));
  }

  /** Writes a tree in normal form, with its hints, and leaves the stream open. */
  public static void write(Tree tree, OutputStream out) throws IOException {
    new ManifestWriter(out, Hints.KEPT).write(tree);
  }

  /** Writes the text that a tree's key is the hash of, and leaves the stream open. */
  public static void writeWithoutHints(Tree tree, OutputStream out) throws IOException {
    new ManifestWriter(out, Hints.STRIPPED).write(tree);
  }

  /** Returns a tree in normal form, with its hints. */
  public static String text(Tree tree) {
    ByteArrayOutputStream text = new ByteArrayOutputStream();
    writeInMemory(tree, text, Hints.KEPT);
    return text.toString(UTF_8);
  }

  /** Returns the key of a tree's normal form. */
  public static Key keyOf(Tree tree) {
    KeyDigest digest = new KeyDigest();
    writeInMemory(tree, digest, Hints.STRIPPED);
    return digest.finish();
  }

  private static void writeInMemory(Tree tree, OutputStream out, Hints hints) {
    try {
      new ManifestWriter(out, hints).write(tree);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
