package org.freefactory.tree;

import static java.util.Objects.requireNonNullElse;

import java.io.IOException;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.regex.Pattern;
import org.freefactory.keep.KeepPaths;
import org.freefactory.keep.wire.Charter;
import org.freefactory.keep.wire.EditAcl;
import org.freefactory.keep.wire.EditGrant;
import org.freefactory.keep.wire.Grant;
import org.freefactory.keep.wire.ModeOrigin;
import org.freefactory.keep.wire.Right;
import org.freefactory.keep.wire.SetQuota;
import org.freefactory.manifest.TreePath;
import org.freefactory.text.Printable;

/** Changing ACLs, grants and quotas. */
final class AccessEdits {
  private static final int MOST_GRANTS = 64;
  private static final Pattern SUBJECT =
      Pattern.compile("anyone|(user|group|kerberos|host):\\P{Cc}{1,255}");

  private AccessEdits() {}

  static Outcome editAcl(Namespace tree, EditAcl change) throws IOException {
    TreePath path = tree.writable(change.getPath());
    Inode inode = tree.existing(path);
    Attributes next = Acl.edit(inode, change.getAction(), change.getEntries());
    return Outcome.done(
        next.equals(inode.attributes())
            ? tree
            : tree.update(path, inode.withAttributes(next.withModeOrigin(ModeOrigin.SET))));
  }

  static Outcome editGrant(Namespace tree, EditGrant change) throws IOException {
    String subject = change.getSubject();
    if (!SUBJECT.matcher(subject).matches()) {
      throw new IllegalArgumentException(
          "A subject is anyone, user:NAME, group:NAME, kerberos:PRINCIPAL or host:NAME, not '"
              + Printable.of(subject)
              + "'");
    }
    TreePath path = tree.writable(change.getPath());
    Directory directory = tree.directory(path);
    if (change.getAdded().contains(Right.MOVE) && !directory.history().isName()) {
      throw new IOException(
          "Only a name can list who may move it, and " + KeepPaths.uri(path) + " is not one");
    }
    Charter old = directory.history().charter();
    Map<String, Grant> grants = new TreeMap<>();
    old.getGrants().forEach(grant -> grants.put(grant.getSubject(), grant));
    Grant before = grants.getOrDefault(subject, new Grant(subject, List.of(), false));
    Set<Right> rights = EnumSet.noneOf(Right.class);
    rights.addAll(before.getRights());
    rights.addAll(change.getAdded());
    change.getRemoved().forEach(rights::remove);
    grants.put(
        subject,
        new Grant(
            subject,
            List.copyOf(rights),
            change.getAdded().isEmpty() ? before.getUnconditional() : change.getUnconditional()));
    grants.values().removeIf(grant -> grant.getRights().isEmpty());
    if (grants.size() > MOST_GRANTS) {
      throw new IOException(
          "A directory may have grants for " + MOST_GRANTS + " subjects; use a group");
    }
    return with(
        tree,
        path,
        new Charter(List.copyOf(grants.values()), old.getEntryQuota(), old.getByteQuota()));
  }

  static Outcome setQuota(Namespace tree, SetQuota change) throws IOException {
    TreePath path = tree.writable(change.getPath());
    Charter old = tree.directory(path).history().charter();
    return with(
        tree,
        path,
        new Charter(
            old.getGrants(),
            Math.max(requireNonNullElse(change.getEntries(), old.getEntryQuota()), -1),
            Math.max(requireNonNullElse(change.getBytes(), old.getByteQuota()), -1)));
  }

  private static Outcome with(Namespace tree, TreePath path, Charter charter) throws IOException {
    Directory directory = tree.directory(path);
    return Outcome.done(
        charter.equals(directory.history().charter())
            ? tree
            : tree.update(path, directory.withHistory(directory.history().withCharter(charter))));
  }

  /** Makes a directory that an edit has just made its maker's alone. */
  static Outcome reserve(Outcome made, TreePath path) throws IOException {
    Directory directory = made.next().directory(path);
    return new Outcome(
        made.next().update(path, directory.withAttributes(directory.attributes().secluded(0700))),
        made.result(),
        made.removed());
  }
}
