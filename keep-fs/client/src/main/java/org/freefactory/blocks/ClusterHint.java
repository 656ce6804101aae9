package org.freefactory.blocks;

import java.math.BigInteger;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Locator;
import org.freefactory.manifest.Segment;
import org.freefactory.manifest.Tree;
import org.freefactory.text.Printable;

/**
 * Says where a block is held, as in {@code +K06@templeton}. It only ever chooses among the clusters
 * that its reader has configured, and is never taken for an address.
 *
 * @param positions bit N is set if the server at position N of the block's order, counting from 0,
 *     had a copy. With no bit set, the hint names only the cluster
 */
public record ClusterHint(String cluster, BigInteger positions) {
  private static final String NAME = "[A-Za-z0-9_.-]+";

  /** A mask has at most 1,024 digits, because a manifest may come from anyone. */
  private static final Pattern TEXT = Pattern.compile("K([0-9a-fA-F]{0,1024})@(" + NAME + ")");

  public ClusterHint {
    if (!cluster.matches(NAME)) {
      throw new IllegalArgumentException(
          "In a hint, a cluster's name has only letters, digits and _.-, unlike '"
              + Printable.of(cluster)
              + "'");
    }
  }

  /** Makes a hint that names only the cluster. */
  public ClusterHint(String cluster) {
    this(cluster, BigInteger.ZERO);
  }

  /** Returns a locator's hints of this kind, in order. */
  public static List<ClusterHint> in(Locator block) {
    List<ClusterHint> hints = new ArrayList<>();
    for (String hint : block.hints()) {
      Matcher text = TEXT.matcher(hint);
      if (text.matches()) {
        hints.add(new ClusterHint(text.group(2), new BigInteger("0" + text.group(1), 16)));
      }
    }
    return hints;
  }

  /** Returns the block with this as its only hint of this kind. Hints of other kinds stay. */
  public Locator on(Locator block) {
    Stream<String> others = block.hints().stream().filter(hint -> !TEXT.matcher(hint).matches());
    return block.withHints(Stream.concat(Stream.of(toString()), others).toList());
  }

  /** Returns a tree of the same key that any client who knows the cluster can read. */
  public static Tree mark(Tree tree, String cluster) {
    ClusterHint hint = new ClusterHint(cluster);
    return Layouts.replace(tree, block -> FileContent.of(Segment.whole(hint.on(block))));
  }

  @Override
  public String toString() {
    String digits = positions.signum() == 0 ? "" : positions.toString(16);
    return "K" + "0".repeat(digits.length() % 2) + digits + "@" + cluster;
  }
}
