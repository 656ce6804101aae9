package org.freefactory.upkeep;

import java.util.List;
import org.freefactory.manifest.Locator;

/** One block, the copies that it should have, and those that it has on servers that answer. */
record Stock(Locator block, Want want, List<Copy> copies) {
  List<Copy> durableCopies() {
    for (Copy copy : copies) {
      if (!copy.durable()) {
        return copies.stream().filter(Copy::durable).toList();
      }
    }
    return copies;
  }

  boolean isOn(String server) {
    return copies.stream().anyMatch(copy -> copy.server().id().equals(server));
  }

  boolean isShort() {
    return durableCopies().size() < want.needed();
  }

  boolean isLost() {
    return copies.isEmpty() && want.needed() > 0;
  }
}
