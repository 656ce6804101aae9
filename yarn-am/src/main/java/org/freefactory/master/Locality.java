package org.freefactory.master;

import static java.util.Comparator.comparingInt;
import static java.util.stream.Collectors.partitioningBy;
import static java.util.stream.Collectors.summingLong;
import static java.util.stream.Collectors.toSet;

import java.net.InetAddress;
import java.net.UnknownHostException;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import org.freefactory.blocks.Roster;
import org.freefactory.blocks.Server;
import org.freefactory.manifest.Md5;
import org.freefactory.manifest.Segment;
import org.freefactory.manifest.Tree;
import org.freefactory.scheduler.Place;
import org.jspecify.annotations.Nullable;

/** Where blocks are, by the roster at the master's start. Not safe for use by several threads. */
final class Locality {
  private static final Map<String, Set<String>> ADDRESSES = new ConcurrentHashMap<>();

  private final Roster roster;
  private final Map<Md5, List<Place>> holders = new HashMap<>();

  Locality(Roster roster) {
    this.roster = roster;
  }

  /**
   * Returns the place of a YARN node. A node that also holds blocks takes the name and rack of its
   * block server, which may know the same machine by another name.
   */
  static Place place(Roster roster, String host, String rack) {
    return roster.servers().stream()
        .filter(server -> isSameHost(server.host(), host))
        .map(server -> new Place(server.host(), server.rack()))
        .findFirst()
        .orElse(new Place(host, rack));
  }

  /** Two names are one host's if they share an address, or one is the other without its domain. */
  private static boolean isSameHost(String one, String other) {
    return (one + ".")
            .regionMatches(true, 0, other + ".", 0, Math.min(one.length(), other.length()) + 1)
        || !Collections.disjoint(addresses(one), addresses(other));
  }

  private static Set<String> addresses(String host) {
    return ADDRESSES.computeIfAbsent(
        host,
        name -> {
          try {
            return Stream.of(InetAddress.getAllByName(name))
                .map(InetAddress::getHostAddress)
                .collect(toSet());
          } catch (UnknownHostException e) {
            return Set.of();
          }
        });
  }

  /** The places that hold the longest run of a step's bytes. */
  List<Place> near(@Nullable Tree files) {
    return segments(files).stream()
        .max(comparingInt(Segment::length))
        .map(this::holders)
        .orElse(List.of());
  }

  /** The share of a step's bytes that have a copy on the host, from 0 to 1. */
  double shareOn(String host, Tree files, Stream<Segment> scratch) {
    long local =
        segments(files).stream()
            .filter(segment -> holders(segment).stream().anyMatch(at -> at.host().equals(host)))
            .mapToLong(Segment::length)
            .sum();
    Map<Boolean, Long> pieces =
        scratch.collect(
            partitioningBy(
                segment ->
                    holders(segment).stream().limit(1).anyMatch(at -> at.host().equals(host)),
                summingLong(Segment::length)));
    local += pieces.getOrDefault(true, 0L);
    long all = files.size() + pieces.values().stream().mapToLong(Long::longValue).sum();
    return local == 0 ? 0 : (double) local / all;
  }

  private static List<Segment> segments(@Nullable Tree files) {
    return files == null || files.size() == 0
        ? List.of()
        : files.files().stream().flatMap(file -> file.content().segments().stream()).toList();
  }

  private List<Place> holders(Segment segment) {
    return holders.computeIfAbsent(
        segment.block().md5(),
        block ->
            roster.order(block).stream()
                .filter(Server::live)
                .limit(roster.copies())
                .map(server -> new Place(server.host(), server.rack()))
                .distinct()
                .toList());
  }
}
