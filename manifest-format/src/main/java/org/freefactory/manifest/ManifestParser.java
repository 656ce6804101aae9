package org.freefactory.manifest;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.io.InputStream;
import java.util.List;

/** Reads a manifest in one pass, building its tree and hashing its text as it goes. */
final class ManifestParser {
  private final Tokens tokens;
  private final TreeBuilder root = new TreeBuilder();
  private final KeyDigest key = new KeyDigest();

  private final long mostParts;
  private long parts;

  ManifestParser(InputStream in, long mostParts) {
    this.mostParts = mostParts;
    tokens = new Tokens(in);
  }

  Manifest parse() throws IOException {
    try {
      while (tokens.nextLine()) {
        parseLine();
      }
    } catch (IllegalArgumentException e) {
      throw tokens.error(String.valueOf(e.getMessage()));
    }
    return new Manifest(root.build(), key.finish());
  }

  private void parseLine() throws IOException {
    String token = tokens.next();
    TreeBuilder directory = root.directory(directoryPath(Escapes.unescape(token)));
    hash(token);

    BlockRun blocks = new BlockRun();
    token = next("a locator");
    do {
      blocks.add(parseLocator(token));
      count(1);
      token = next("a file, as position:size:name");
    } while (token.indexOf(':') < 0);

    parseFile(token, blocks, directory);
    while (tokens.hasNext()) {
      parseFile(tokens.next(), blocks, directory);
    }
    key.write('\n');
  }

  private String next(String expected) throws IOException {
    if (!tokens.hasNext()) {
      throw tokens.error("The line ends here, but needs " + expected);
    }
    return tokens.next();
  }

  private void count(int added) {
    parts += added;
    if (parts > mostParts) {
      throw new IllegalArgumentException(
          "It has more than the " + mostParts + " names and segments that there is memory for");
    }
  }

  private TreePath directoryPath(String name) {
    if (name.equals(".")) {
      return TreePath.ROOT;
    }
    if (!name.startsWith("./")) {
      throw new IllegalArgumentException("A line begins with its directory, as . or ./path");
    }
    return relativePath(name.substring(2));
  }

  private TreePath relativePath(String text) {
    TreePath path = new TreePath(List.of(text.split("/", -1)));
    count(path.depth());
    return path;
  }

  private Locator parseLocator(String token) throws IOException {
    if (token.startsWith("-") && Decimal.parse(token, 1, token.length()) != Decimal.INVALID) {
      // The older "-N md5" says what "md5-N" does.
      String block = next("an MD5");
      int hints = block.indexOf('+') < 0 ? block.length() : block.indexOf('+');
      Md5 md5 = Md5.parse(block.substring(0, hints));
      hash(" " + token + " " + md5);
      return Locator.parse(md5 + token + block.substring(hints));
    }
    Locator locator = Locator.parse(token);
    hash(" " + token.substring(0, Locator.hintsStart(token)));
    return locator;
  }

  private void parseFile(String token, BlockRun blocks, TreeBuilder directory) {
    int first = token.indexOf(':');
    int second = token.indexOf(':', first + 1);
    long position = Decimal.parse(token, 0, first);
    long size = Decimal.parse(token, first + 1, second);
    if (position == Decimal.INVALID || size == Decimal.INVALID) {
      throw new IllegalArgumentException("Expected a file, as position:size:name");
    }
    FileContent content = blocks.range(position, size);
    count(Math.max(content.segments().size() - 1, 0));
    String name = Escapes.unescape(token.substring(second + 1));
    if (!name.equals(".")) {
      directory.append(relativePath(name), content);
    } else if (size > 0) {
      throw new IllegalArgumentException("'.' marks an empty directory, and cannot have bytes");
    }
    hash(" " + token);
  }

  private void hash(String raw) {
    key.write(raw.getBytes(ISO_8859_1), 0, raw.length());
  }
}
