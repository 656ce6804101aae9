package org.freefactory.controller;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.ToLongFunction;
import org.freefactory.blocks.BlockCalls;
import org.freefactory.blocks.Roster;
import org.freefactory.blocks.Server;
import org.freefactory.blocks.wire.Overview;
import org.freefactory.blocks.wire.ServerDetail;
import org.freefactory.catalog.Catalog;
import org.freefactory.garbage.Collector;
import org.freefactory.rpc.Dispatcher;
import org.freefactory.upkeep.Upkeep;

/** What the active controller knows of the whole cluster, for monitors and the console. */
record Figures(Catalog catalog, Upkeep upkeep, Collector collector) {
  void serve(Dispatcher routes) {
    routes.on(BlockCalls.OVERVIEW, (caller, request) -> new Overview(all(), catalog.details()));
  }

  Map<String, Long> all() {
    Map<String, Long> all = new HashMap<>(upkeep.figures());
    all.putAll(collector.figures());
    Roster roster = catalog.roster();
    List<Server> live = roster.live();
    List<ServerDetail> details = List.copyOf(catalog.details().values());
    all.put("Active", 1L);
    all.put("LiveServers", (long) live.size());
    all.put("AbsentServers", (long) roster.servers().size() - live.size());
    all.put("CapacityBytes", sum(live, Server::capacity));
    all.put("UsedBytes", sum(live, Server::used));
    all.put("FreeBytes", sum(live, server -> server.report().free()));
    all.put("ReadBytesPerSecond", sum(details, ServerDetail::getReadRate));
    all.put("WrittenBytesPerSecond", sum(details, ServerDetail::getWriteRate));
    return all;
  }

  private static <T> long sum(List<T> items, ToLongFunction<T> figure) {
    return items.stream().mapToLong(figure).sum();
  }
}
