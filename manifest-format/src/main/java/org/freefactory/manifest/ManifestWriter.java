package org.freefactory.manifest;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import java.io.BufferedWriter;
import java.io.IOException;
import java.io.OutputStream;
import java.io.OutputStreamWriter;
import java.io.Writer;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Writes a tree in normal form. */
final class ManifestWriter {
  /** Whether locators are written with their hints. */
  enum Hints {
    KEPT,
    STRIPPED
  }

  /** Where a block begins in its line, and the hints of all its mentions. */
  private record Placed(long start, Set<String> hints) {}

  private final Writer out;
  private final Hints hints;

  ManifestWriter(OutputStream out, Hints hints) {
    this.out = new BufferedWriter(new OutputStreamWriter(out, UTF_8));
    this.hints = hints;
  }

  void write(Tree tree) throws IOException {
    writeDirectory(".", tree);
    out.flush();
  }

  private void writeDirectory(String path, Tree directory) throws IOException {
    if (directory.entries().values().stream().anyMatch(FileContent.class::isInstance)) {
      writeLine(path, directory);
    }
    for (Map.Entry<String, Node> entry : directory.entries().entrySet()) {
      if (entry.getValue() instanceof Tree below) {
        String belowPath = path + "/" + Escapes.escape(entry.getKey());
        if (below.entries().isEmpty()) {
          out.write(belowPath + " " + Locator.EMPTY + " 0:0:\\056\n");
        } else {
          writeDirectory(belowPath, below);
        }
      }
    }
  }

  private void writeLine(String path, Tree directory) throws IOException {
    Map<Locator, Placed> blocks = placeBlocks(directory);
    out.write(path);
    if (blocks.isEmpty()) {
      out.write(" " + Locator.EMPTY);
    }
    for (Map.Entry<Locator, Placed> block : blocks.entrySet()) {
      out.write(" " + block.getKey().withHints(List.copyOf(block.getValue().hints())));
    }
    for (Map.Entry<String, Node> entry : directory.entries().entrySet()) {
      if (entry.getValue() instanceof FileContent file) {
        writeFile(Escapes.escape(entry.getKey()), file, blocks);
      }
    }
    out.write('\n');
  }

  private Map<Locator, Placed> placeBlocks(Tree directory) {
    Map<Locator, Placed> blocks = new LinkedHashMap<>();
    long size = 0;
    for (Node node : directory.entries().values()) {
      if (node instanceof FileContent file) {
        for (Segment segment : file.segments()) {
          Locator block = segment.block().withoutHints();
          Placed placed = blocks.get(block);
          if (placed == null) {
            placed = new Placed(size, new LinkedHashSet<>());
            blocks.put(block, placed);
            size += block.size();
          }
          if (hints == Hints.KEPT) {
            placed.hints().addAll(segment.block().hints());
          }
        }
      }
    }
    return blocks;
  }

  /** Writes a token for each stretch of the file that is unbroken in the line. */
  private void writeFile(String name, FileContent file, Map<Locator, Placed> blocks)
      throws IOException {
    long start = 0;
    long length = 0;
    for (Segment segment : file.segments()) {
      Placed block = requireNonNull(blocks.get(segment.block().withoutHints()));
      long position = block.start() + segment.offset();
      if (position != start + length) {
        if (length > 0) {
          out.write(" " + start + ":" + length + ":" + name);
        }
        start = position;
        length = 0;
      }
      length += segment.length();
    }
    out.write(" " + start + ":" + length + ":" + name);
  }
}
