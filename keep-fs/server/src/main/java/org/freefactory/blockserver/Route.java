package org.freefactory.blockserver;

import static java.util.stream.Collectors.toMap;
import static org.apache.http.HttpStatus.SC_METHOD_NOT_ALLOWED;
import static org.apache.http.HttpStatus.SC_NOT_FOUND;

import java.util.Map;
import java.util.stream.Stream;
import org.freefactory.blocks.BlockProtocol;
import org.freefactory.blocks.Pass;
import org.freefactory.blocks.Refusal;

/** Every request that a block server answers, and the least pass that it takes. */
enum Route {
  READ("GET", "{}", Pass.Rank.READER),
  CHECK("POST", "{}/" + BlockProtocol.CHECK, Pass.Rank.READER),
  DIGEST("POST", "{}/" + BlockProtocol.DIGEST, Pass.Rank.READER),
  GATHER("POST", "{}/" + BlockProtocol.GATHER, Pass.Rank.READER),
  WRITE("PUT", "{}", Pass.Rank.USER),
  OFFER("POST", "{}/" + BlockProtocol.OFFER, Pass.Rank.USER),
  PROVE("POST", "{}/" + BlockProtocol.PROVE, Pass.Rank.USER),
  SEND("POST", "{}/" + BlockProtocol.SEND, Pass.Rank.USER),
  UNDO("POST", "{}/" + BlockProtocol.UNDO, Pass.Rank.USER),
  RELEASE("POST", BlockProtocol.RELEASE, Pass.Rank.USER),
  INDEX("GET", "index", Pass.Rank.ADMIN),
  INVENTORY("GET", BlockProtocol.INVENTORY, Pass.Rank.ADMIN),
  SCRUB("POST", BlockProtocol.SCRUB, Pass.Rank.ADMIN),
  HOLD("POST", BlockProtocol.HOLD, Pass.Rank.ADMIN),
  LIST_TRASH("GET", BlockProtocol.TRASH, Pass.Rank.ADMIN),
  EMPTY_TRASH("DELETE", BlockProtocol.TRASH, Pass.Rank.ADMIN),
  TRASH("POST", "{}/" + BlockProtocol.TRASH, Pass.Rank.ADMIN),
  DROP("POST", "{}/" + BlockProtocol.DROP, Pass.Rank.ADMIN),
  RESTORE("POST", "{}/" + BlockProtocol.RESTORE, Pass.Rank.ADMIN);

  private static final Map<String, Route> BY_FORM =
      Stream.of(values()).collect(toMap(route -> route.form, route -> route));

  private final String form;
  private final Pass.Rank least;

  /** In the path, {@code {}} stands for a block. */
  Route(String method, String path, Pass.Rank least) {
    form = method + " " + path;
    this.least = least;
  }

  /** Takes a path's first name, and all after that. */
  static Route of(String method, String first, String rest) throws Refusal {
    String verb = method.equals("HEAD") ? "GET" : method;
    Route route = first.startsWith("{") ? null : BY_FORM.get(verb + " " + first);
    if (route != null) {
      return route;
    }
    Target.parse(first);
    route = BY_FORM.get(verb + " {}" + (rest.isEmpty() ? "" : "/" + rest));
    if (route == null) {
      throw rest.isEmpty()
          ? new Refusal(SC_METHOD_NOT_ALLOWED, "a block takes GET, HEAD and PUT")
          : new Refusal(SC_NOT_FOUND, "no such route");
    }
    return route;
  }

  boolean admits(Pass.Rank rank) {
    return rank.compareTo(least) >= 0;
  }
}
