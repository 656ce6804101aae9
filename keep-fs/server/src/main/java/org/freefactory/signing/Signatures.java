package org.freefactory.signing;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.groupingBy;

import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.function.Function;
import org.apache.hadoop.security.AccessControlException;
import org.freefactory.access.Identity;
import org.freefactory.blocks.Layouts;
import org.freefactory.blocks.Permit;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Locator;
import org.freefactory.manifest.Segment;
import org.freefactory.manifest.Tree;

/** Signs the layouts that one caller is given, and checks those that it brings. */
public record Signatures(Signer signer, Identity caller) {
  /** Returns a file with permits for just its bytes. */
  public FileContent sign(FileContent content) {
    return Layouts.map(content, signing(content.segments()));
  }

  /** Returns a tree with permits for just its bytes. */
  public Tree sign(Tree tree) {
    return Layouts.map(tree, signing(Layouts.segments(tree)));
  }

  /** A segment gets only its own permit, since a file may be scattered over a pack in thousands. */
  private Function<Segment, Locator> signing(List<Segment> segments) {
    Map<Locator, NavigableMap<Integer, Locator>> signed = new HashMap<>();
    segments.stream()
        .collect(groupingBy(Segment::block))
        .forEach(
            (block, ranges) -> {
              NavigableMap<Integer, Locator> byOffset = new TreeMap<>();
              union(ranges)
                  .forEach(
                      (offset, range) ->
                          byOffset.put(
                              offset,
                              Permit.attach(block, List.of(signer.permit(caller.user(), range)))));
              signed.put(block, byOffset);
            });
    return segment ->
        requireNonNull(signed.get(segment.block())).floorEntry(segment.offset()).getValue();
  }

  /**
   * Returns a file without its permits.
   *
   * @throws AccessControlException unless they cover all of its bytes
   */
  public FileContent accept(FileContent content) throws AccessControlException {
    return Layouts.map(content, accepting(content.segments()));
  }

  /** The same for a tree. */
  public Tree accept(Tree tree) throws AccessControlException {
    return Layouts.map(tree, accepting(Layouts.segments(tree)));
  }

  private Function<Segment, Locator> accepting(List<Segment> segments)
      throws AccessControlException {
    // A pack's locator may have many permits, and be shared by many files.
    IdentityHashMap<Locator, Locator> stripped = new IdentityHashMap<>();
    IdentityHashMap<Locator, NavigableMap<Integer, Segment>> allowed = new IdentityHashMap<>();
    for (Segment segment : segments) {
      stripped.computeIfAbsent(segment.block(), Permit::strip);
      if (!caller.isSuperuser()) {
        Map.Entry<Integer, Segment> range =
            allowed.computeIfAbsent(segment.block(), this::permitted).floorEntry(segment.offset());
        if (range == null || range.getValue().end() < segment.end()) {
          throw new AccessControlException(
              "Permission denied: %s shows no valid signature for bytes %s to %s of block %s. Only bytes that one has stored, or may read, can go into a file."
                  .formatted(
                      caller.user(),
                      segment.offset(),
                      segment.end(),
                      segment.block().withoutHints()));
        }
      }
    }
    return segment -> requireNonNull(stripped.get(segment.block()));
  }

  private NavigableMap<Integer, Segment> permitted(Locator block) {
    Locator plain = block.withoutHints();
    return union(
        Permit.in(block).stream()
            .filter(permit -> signer.check(caller.user(), plain, permit) == Signer.Verdict.VALID)
            .map(permit -> new Segment(plain, permit.from(), permit.to() - permit.from()))
            .toList());
  }

  private static NavigableMap<Integer, Segment> union(List<Segment> ranges) {
    NavigableMap<Integer, Segment> joined = new TreeMap<>();
    Layouts.union(ranges).forEach(range -> joined.put(range.offset(), range));
    return joined;
  }
}
