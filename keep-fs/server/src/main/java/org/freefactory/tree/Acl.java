package org.freefactory.tree;

import static java.util.Comparator.comparing;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;
import static org.apache.hadoop.fs.permission.AclEntryScope.ACCESS;
import static org.apache.hadoop.fs.permission.AclEntryScope.DEFAULT;
import static org.apache.hadoop.fs.permission.AclEntryType.GROUP;
import static org.apache.hadoop.fs.permission.AclEntryType.MASK;
import static org.apache.hadoop.fs.permission.AclEntryType.OTHER;
import static org.apache.hadoop.fs.permission.AclEntryType.USER;

import com.github.benmanes.caffeine.cache.Caffeine;
import com.github.benmanes.caffeine.cache.LoadingCache;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.apache.hadoop.fs.permission.AclEntry;
import org.apache.hadoop.fs.permission.AclEntryScope;
import org.apache.hadoop.fs.permission.AclEntryType;
import org.apache.hadoop.fs.permission.FsAction;
import org.apache.hadoop.fs.permission.FsPermission;
import org.freefactory.access.Identity;
import org.freefactory.keep.wire.AclAction;

/**
 * A POSIX ACL while it is being changed, with the results and limits of HDFS.
 *
 * <p>At rest an ACL is split: the owner's entry, the mask and the others' entry are the mode, and
 * only the rest is listed. So chmod changes the mask, and a plain mode is an ACL too.
 */
final class Acl {
  private static final int MOST_ENTRIES = 32;
  private static final int STICKY = 01000;
  private static final LoadingCache<List<AclEntry>, List<AclEntry>> SHARED =
      Caffeine.newBuilder().maximumSize(10_000).build(entries -> entries);

  /**
   * Whom an entry is about. The name is empty for the owner, the group, the mask and the others.
   */
  private record Slot(AclEntryScope scope, AclEntryType type, String name) {
    static final Comparator<Slot> ORDER =
        comparing(Slot::scope).thenComparing(Slot::type).thenComparing(Slot::name);

    Slot(AclEntryScope scope, AclEntryType type) {
      this(scope, type, "");
    }

    static Slot of(AclEntry entry) {
      return new Slot(entry.getScope(), entry.getType(), requireNonNullElse(entry.getName(), ""));
    }
  }

  private final NavigableMap<Slot, FsAction> entries = new TreeMap<>(Slot.ORDER);

  private Acl() {}

  private static Acl of(Attributes attributes) {
    Acl acl = new Acl();
    attributes.acl().forEach(entry -> acl.entries.put(Slot.of(entry), entry.getPermission()));
    FsPermission mode = new FsPermission((short) attributes.mode());
    acl.entries.put(new Slot(ACCESS, acl.has(ACCESS) ? MASK : GROUP), mode.getGroupAction());
    acl.entries.put(new Slot(ACCESS, USER), mode.getUserAction());
    acl.entries.put(new Slot(ACCESS, OTHER), mode.getOtherAction());
    return acl;
  }

  /** The files below a default ACL share one list. */
  static List<AclEntry> intern(List<AclEntry> entries) {
    return entries.isEmpty() ? List.of() : requireNonNull(SHARED.get(List.copyOf(entries)));
  }

  static Attributes edit(Inode inode, AclAction action, List<String> texts) throws IOException {
    Acl acl = of(inode.attributes());
    Map<Slot, FsAction> given = parse(texts, action != AclAction.REMOVE);
    switch (action) {
      case SET -> {
        acl.entries.keySet().removeIf(slot -> mentions(given.keySet(), slot.scope()));
        acl.entries.putAll(given);
      }
      case MODIFY -> acl.entries.putAll(given);
      case REMOVE -> {
        given.keySet().retainAll(acl.entries.keySet());
        acl.entries.keySet().removeAll(given.keySet());
      }
      case REMOVE_DEFAULT -> acl.entries.keySet().removeIf(slot -> slot.scope() == DEFAULT);
      case REMOVE_ALL ->
          acl.entries
              .keySet()
              .removeIf(
                  slot -> slot.scope() == DEFAULT || slot.type() == MASK || !slot.name().isEmpty());
    }
    acl.completeDefaults();
    for (AclEntryScope scope : AclEntryScope.values()) {
      if (mentions(given.keySet(), scope) && !given.containsKey(new Slot(scope, MASK))) {
        acl.recomputeMask(scope);
      }
      acl.check(scope);
    }
    if (acl.has(DEFAULT) && inode instanceof File) {
      throw new IOException("Invalid ACL: only directories may have a default ACL");
    }
    return acl.storeIn(inode.attributes());
  }

  /** Returns a copy's attributes: no more is allowed than before, and to nobody by name. */
  static Attributes flatten(Attributes attributes) {
    FsAction group = of(attributes).get(ACCESS, GROUP);
    return attributes.withAcl(
        attributes.mode()
            & new FsPermission(FsAction.ALL, group, FsAction.ALL, /* sb= */ true).toShort(),
        List.of());
  }

  /**
   * Returns the attributes of something new in a directory, under that one's default ACL if any.
   *
   * @param unmasked the mode that was asked for, before any umask; -1 for that of the attributes
   */
  static Attributes inherit(
      Attributes parent, Attributes child, int unmasked, boolean isDirectory) {
    if (parent.acl().stream().noneMatch(entry -> entry.getScope() == DEFAULT)) {
      return child;
    }
    Attributes asked = unmasked < 0 ? child : child.withMode(unmasked);
    Acl acl = new Acl();
    of(parent)
        .entries
        .forEach(
            (slot, allowed) -> {
              if (slot.scope() == DEFAULT) {
                acl.entries.put(new Slot(ACCESS, slot.type(), slot.name()), allowed);
                if (isDirectory) {
                  acl.entries.put(slot, allowed);
                }
              }
            });
    Attributes widest = acl.storeIn(asked);
    return widest.withMode(widest.mode() & asked.mode());
  }

  private static Map<Slot, FsAction> parse(List<String> texts, boolean withPermissions)
      throws IOException {
    if (texts.size() > 2 * MOST_ENTRIES) {
      throw tooMany();
    }
    Map<Slot, FsAction> given = new HashMap<>();
    for (String text : texts) {
      AclEntry entry =
          AclEntry.parseAclEntry(
              withPermissions ? text : text.replaceFirst("(:[^:]*):[-r][-w][-x]$", "$1"),
              withPermissions);
      Slot slot = Slot.of(entry);
      if (!slot.name().isEmpty()) {
        Identity.checkName(slot.name());
      }
      if (given.put(slot, requireNonNullElse(entry.getPermission(), FsAction.NONE)) != null
          && withPermissions) {
        throw new IOException("Invalid ACL: two entries have the scope, type and name of " + entry);
      }
    }
    return given;
  }

  private static boolean mentions(Set<Slot> slots, AclEntryScope scope) {
    return slots.stream().anyMatch(slot -> slot.scope() == scope);
  }

  private boolean has(AclEntryScope scope) {
    return mentions(entries.keySet(), scope);
  }

  private List<Slot> slots(AclEntryScope scope) {
    return entries.keySet().stream().filter(slot -> slot.scope() == scope).toList();
  }

  private FsAction get(AclEntryScope scope, AclEntryType type) {
    return entries.getOrDefault(new Slot(scope, type), FsAction.NONE);
  }

  /** A mask alone makes no default ACL. */
  private void completeDefaults() {
    Slot mask = new Slot(DEFAULT, MASK);
    if (slots(DEFAULT).equals(List.of(mask))) {
      entries.remove(mask);
    } else if (has(DEFAULT)) {
      Stream.of(USER, GROUP, OTHER)
          .forEach(type -> entries.putIfAbsent(new Slot(DEFAULT, type), get(ACCESS, type)));
    }
  }

  private boolean needsMask(AclEntryScope scope) {
    return slots(scope).stream().anyMatch(slot -> !slot.name().isEmpty());
  }

  private void recomputeMask(AclEntryScope scope) {
    if (needsMask(scope) || entries.containsKey(new Slot(scope, MASK))) {
      entries.put(
          new Slot(scope, MASK),
          slots(scope).stream()
              .filter(slot -> slot.type() == GROUP || !slot.name().isEmpty())
              .map(entries::get)
              .reduce(FsAction.NONE, FsAction::or));
    }
  }

  private void check(AclEntryScope scope) throws IOException {
    List<Slot> slots = slots(scope);
    if (slots.size() > MOST_ENTRIES) {
      throw tooMany();
    }
    if (slots.stream()
        .anyMatch(slot -> !slot.name().isEmpty() && slot.type() != USER && slot.type() != GROUP)) {
      throw new IOException("Invalid ACL: only user and group entries have a name");
    }
    if (needsMask(scope) && !slots.contains(new Slot(scope, MASK))) {
      throw new IOException("Invalid ACL: the mask is required while there are named entries");
    }
    if ((scope == ACCESS || !slots.isEmpty())
        && !Stream.of(USER, GROUP, OTHER).allMatch(type -> slots.contains(new Slot(scope, type)))) {
      throw new IOException("Invalid ACL: the user, group and other entries are required");
    }
  }

  private static IOException tooMany() {
    return new IOException(
        "Invalid ACL: it may have " + MOST_ENTRIES + " access entries, and as many default ones");
  }

  private Attributes storeIn(Attributes attributes) {
    AclEntryType middle = entries.containsKey(new Slot(ACCESS, MASK)) ? MASK : GROUP;
    int mode =
        new FsPermission(get(ACCESS, USER), get(ACCESS, middle), get(ACCESS, OTHER)).toShort();
    Stream.of(USER, middle, OTHER).forEach(type -> entries.remove(new Slot(ACCESS, type)));
    List<AclEntry> rest = new ArrayList<>();
    entries.forEach(
        (slot, allowed) ->
            rest.add(
                new AclEntry.Builder()
                    .setScope(slot.scope())
                    .setType(slot.type())
                    .setName(slot.name())
                    .setPermission(allowed)
                    .build()));
    return attributes.withAcl((attributes.mode() & STICKY) | mode, rest);
  }
}
