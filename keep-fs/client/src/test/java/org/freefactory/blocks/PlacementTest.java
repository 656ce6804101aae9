package org.freefactory.blocks;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.counting;
import static java.util.stream.Collectors.groupingBy;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import org.apache.hadoop.conf.Configuration;
import org.freefactory.manifest.Locator;
import org.freefactory.manifest.Md5;
import org.junit.jupiter.api.Test;

class PlacementTest {
  private static final Path VECTORS =
      Path.of(System.getProperty("project.root"), "../shared/manifests/vectors.json");
  private static final List<Md5> BLOCKS =
      IntStream.range(0, 10_000).mapToObj(i -> Md5.of(("block " + i).getBytes(UTF_8))).toList();

  @Test
  void classicOrderIsThatOfThePublicVectors() throws IOException {
    boolean required = "1".equals(System.getenv("FF_REQUIRE_ALL"));
    assumeTrue(required || Files.exists(VECTORS), "Needs " + VECTORS);
    JsonNode vectors = new ObjectMapper().readTree(VECTORS.toFile()).get("classic_probe_order");
    assertThat(vectors).isNotEmpty();
    for (JsonNode vector : vectors) {
      Roster roster = new Roster("c", Placement.CLASSIC, 2, equal(vector.get("servers").asInt()));
      List<String> expected = new ArrayList<>();
      vector.get("order").forEach(index -> expected.add("keep-" + index));

      assertThat(ids(roster.order(Md5.parse(vector.get("md5").asText())))).isEqualTo(expected);
    }
  }

  /** The expected order comes from a separate program, written from the manual's formula. */
  @Test
  void rendezvousOrderNeverChanges() {
    Md5 block = Md5.parse("acbd18db4cc2f85cedef654fccc4a4d8");

    assertThat(String.join(" ", ids(roster(equal(6)).order(block))))
        .isEqualTo("keep-3 keep-0 keep-1 keep-2 keep-5 keep-4");
  }

  @Test
  void eachServerComesFirstInProportionToItsCapacity() {
    Roster roster =
        roster(List.of(server("a", "/r", 100), server("b", "/r", 300), server("c", "/r", 600)));

    Map<String, Long> firsts =
        BLOCKS.stream().collect(groupingBy(block -> roster.order(block).get(0).id(), counting()));

    assertThat(firsts.get("a")).isCloseTo(1000, withinPercentage(10));
    assertThat(firsts.get("b")).isCloseTo(3000, withinPercentage(5));
    assertThat(firsts.get("c")).isCloseTo(6000, withinPercentage(5));
  }

  @Test
  void newServerChangesNoOrderAmongTheOthers() {
    Roster before = roster(equal(9));
    Roster after = roster(equal(10));

    for (Md5 block : BLOCKS.subList(0, 500)) {
      assertThat(ids(after.order(block)))
          .filteredOn(id -> !id.equals("keep-9"))
          .isEqualTo(ids(before.order(block)));
    }
  }

  @Test
  void firstCopiesAreOnDifferentRacks() {
    Roster roster = roster(inRacks(9, 3));

    for (Md5 block : BLOCKS.subList(0, 500)) {
      assertThat(roster.order(block).subList(0, 3)).map(Server::rack).doesNotHaveDuplicates();
    }
  }

  @Test
  void standInForAFailedServerIsOnAnotherRackThanTheFirstCopy() {
    List<Server> order = roster(inRacks(4, 2)).order(BLOCKS.get(0));
    Server first = order.get(0);

    for (List<Server> left :
        List.of(List.of(order.get(2), order.get(3)), List.of(order.get(3), order.get(2)))) {
      assertThat(Placement.RENDEZVOUS.takeNext(new ArrayList<>(left), List.of(first)).rack())
          .isNotEqualTo(first.rack());
    }
  }

  @Test
  void readerPrefersItsHostThenItsRackButOnlyAmongTheLikelyHolders() {
    Roster roster = roster(inRacks(4, 2));
    Locator block = new Locator(BLOCKS.get(0), 1);
    List<Server> order = roster.order(block.md5());
    Server second = order.get(1);
    Server besideSecond = order.get(order.get(2).rack().equals(second.rack()) ? 2 : 3);
    List<Server> swapped = List.of(second, order.get(0), order.get(2), order.get(3));

    assertThat(at(second.host(), order.get(0).rack()).readingOrder(roster, block))
        .isEqualTo(swapped);
    assertThat(at("laptop", second.rack()).readingOrder(roster, block)).isEqualTo(swapped);
    assertThat(at(besideSecond.host(), "").readingOrder(roster, block)).isEqualTo(swapped);
    assertThat(at("laptop", "").readingOrder(roster, block)).isEqualTo(order);
  }

  @Test
  void oneHomeIsPermanentWheneverOneIsUsableAndBorrowedServersShareTheRest() {
    List<Server> servers = new ArrayList<>(inRacks(6, 3));
    servers.subList(2, 6).replaceAll(Server::asBorrowed);

    for (Placement placement : Placement.values()) {
      Roster roster = new Roster("c", placement, 2, servers);
      Set<String> seconds = new HashSet<>();
      for (Md5 block : BLOCKS.subList(0, 500)) {
        List<Server> homes = roster.homes(block, 2, server -> true);
        Server first = homes.get(0);
        seconds.add(homes.get(1).id());

        assertThat(homes).isEqualTo(roster.order(block).subList(0, 2));
        assertThat(first.borrowed()).isFalse();
        assertThat(roster.homes(block, 2, server -> !server.equals(first)))
            .anyMatch(server -> !server.borrowed());
        assertThat(roster.homes(block, 2, Server::borrowed)).hasSize(2);
      }
      assertThat(seconds).hasSize(6);
    }
  }

  @Test
  void drainingServerIsLastAndNothingMovesWhenItLeaves() {
    List<Server> servers = new ArrayList<>(inRacks(7, 3));
    servers.set(0, servers.get(0).asDraining());

    for (Placement placement : Placement.values()) {
      Roster during = new Roster("c", placement, 2, servers);
      Roster after = new Roster("c", placement, 2, servers.subList(1, 7));
      for (Md5 block : BLOCKS.subList(0, 500)) {
        assertThat(during.order(block)).endsWith(servers.get(0));
        assertThat(during.homes(block, 7, server -> true)).isEqualTo(after.order(block));
      }
    }
  }

  private static Locality at(String host, String rack) {
    Configuration configuration = new Configuration(false);
    configuration.set("keep.host", host);
    configuration.set("keep.rack", rack);
    return new Locality(configuration);
  }

  private static Roster roster(List<Server> servers) {
    return new Roster("c", Placement.RENDEZVOUS, 2, servers);
  }

  private static List<Server> equal(int count) {
    return inRacks(count, 1);
  }

  private static List<Server> inRacks(int count, int racks) {
    return IntStream.range(0, count)
        .mapToObj(i -> server("keep-" + i, "/" + i % racks, 1))
        .toList();
  }

  private static Server server(String id, String rack, long capacity) {
    return new Server(id, URI.create("http://" + id + ".invalid"), id, rack, capacity, 0, "");
  }

  private static List<String> ids(List<Server> servers) {
    return servers.stream().map(Server::id).toList();
  }
}
