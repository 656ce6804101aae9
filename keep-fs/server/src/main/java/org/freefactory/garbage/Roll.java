package org.freefactory.garbage;

import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.freefactory.blocks.Held;
import org.freefactory.blocks.Roster;
import org.freefactory.blocks.Server;
import org.freefactory.manifest.Locator;

/** A roll call of some blocks: whom to ask, and what they said. Safe for use by many threads. */
final class Roll {
  enum Round {
    /** Where a writer would put the block now. Usually that is the end of it. */
    HOMES,
    /** The other live servers, for a block that is short of copies. */
    OTHERS,
    /** Servers that count as absent, for a block that no other has. */
    ABSENT
  }

  /** What is known of one block. */
  static final class Entry {
    private final Locator block;
    private List<Server> homes = List.of();
    private int durable;
    private final List<Server> scratch = new ArrayList<>();

    private Entry(Locator block) {
      this.block = block;
    }

    private boolean isMissing() {
      return durable == 0 && scratch.isEmpty();
    }
  }

  /** A block, and a server that has it as scratch. */
  record Scratch(Locator block, Server holder) {}

  record Question(Server server, List<Entry> entries) {
    List<Locator> locators() {
      return entries.stream().map(entry -> entry.block.withoutHints()).toList();
    }
  }

  private final Roster roster;
  private final List<Entry> entries;
  private final Map<String, String> failures = new TreeMap<>();
  private boolean liveServerFailed;

  Roll(Roster roster, List<Locator> blocks) {
    this.roster = roster;
    entries = blocks.stream().filter(block -> block.size() > 0).map(Entry::new).toList();
  }

  synchronized List<Question> questions(Round round) {
    Map<String, Question> questions = new LinkedHashMap<>();
    for (Entry entry : entries) {
      for (Server server : toAsk(entry, round)) {
        if (!failures.containsKey(server.id())) {
          questions
              .computeIfAbsent(server.id(), first -> new Question(server, new ArrayList<>()))
              .entries()
              .add(entry);
        }
      }
    }
    return List.copyOf(questions.values());
  }

  private List<Server> toAsk(Entry entry, Round round) {
    if (round == Round.HOMES) {
      entry.homes = roster.homes(entry.block.md5(), roster.copies(), Server::live);
      return entry.homes;
    }
    if (round == Round.OTHERS) {
      boolean enough =
          entry.durable >= roster.copies() || (entry.durable == 0 && !entry.scratch.isEmpty());
      return enough
          ? List.of()
          : roster.live().stream().filter(server -> !entry.homes.contains(server)).toList();
    }
    return entry.isMissing()
        ? roster.servers().stream().filter(server -> !server.live()).toList()
        : List.of();
  }

  synchronized void answered(Question question, List<Held> answers) {
    for (int i = 0; i < answers.size(); i++) {
      Entry entry = question.entries().get(i);
      entry.durable += answers.get(i) == Held.DURABLE ? 1 : 0;
      if (answers.get(i) == Held.SCRATCH) {
        entry.scratch.add(question.server());
      }
    }
  }

  synchronized void failed(Question question, IOException why) {
    Server server = question.server();
    liveServerFailed |= server.live();
    failures.put(server.id(), server.live() ? String.valueOf(why.getMessage()) : server.absence());
  }

  synchronized List<Locator> missing() {
    return entries.stream().filter(Entry::isMissing).map(entry -> entry.block).toList();
  }

  /** The blocks that have a scratch copy, and fewer durable ones than a write would make. */
  synchronized List<Scratch> scratch() {
    return entries.stream()
        .filter(entry -> !entry.scratch.isEmpty() && entry.durable < roster.copies())
        .map(entry -> new Scratch(entry.block, entry.scratch.get(0)))
        .toList();
  }

  /** Whether asking again soon might find what is missing. */
  synchronized boolean isInDoubt() {
    return liveServerFailed && !missing().isEmpty();
  }

  synchronized void checkComplete() throws IOException {
    List<Locator> missing = missing();
    if (missing.isEmpty()) {
      return;
    }
    StringBuilder message =
        new StringBuilder(
            "Nothing was changed: no server of this cluster has the block "
                + missing.get(0).withoutHints());
    failures.forEach((server, why) -> message.append("\n  " + server + " did not answer: " + why));
    message.append(
        "\nIt was collected or lost, or belongs to another cluster. Store the data again");
    throw new IOException(message + ", or fetch it with 'ff copy'.");
  }
}
