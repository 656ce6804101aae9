package org.freefactory.tree;

import java.io.IOException;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.apache.avro.specific.SpecificRecordBase;
import org.freefactory.keep.KeepPaths;
import org.freefactory.keep.stored.AddSnapshot;
import org.freefactory.keep.stored.ApplyPolicy;
import org.freefactory.keep.stored.Edit;
import org.freefactory.keep.stored.ExpireLeases;
import org.freefactory.keep.stored.Graft;
import org.freefactory.keep.stored.SetTimes;
import org.freefactory.keep.wire.Append;
import org.freefactory.keep.wire.Concat;
import org.freefactory.keep.wire.Create;
import org.freefactory.keep.wire.Delete;
import org.freefactory.keep.wire.DeleteName;
import org.freefactory.keep.wire.EditAcl;
import org.freefactory.keep.wire.EditGrant;
import org.freefactory.keep.wire.MakeDirectory;
import org.freefactory.keep.wire.Rename;
import org.freefactory.keep.wire.RenameSnapshot;
import org.freefactory.keep.wire.RevokeLease;
import org.freefactory.keep.wire.SetCopies;
import org.freefactory.keep.wire.SetExtended;
import org.freefactory.keep.wire.SetMetadata;
import org.freefactory.keep.wire.SetPolicy;
import org.freefactory.keep.wire.SetQuota;
import org.freefactory.keep.wire.SetTags;
import org.freefactory.keep.wire.Truncate;
import org.freefactory.keep.wire.Write;

/**
 * Applies edits. The outcome depends on nothing but the tree and the edit, so replaying the journal
 * arrives at the same tree, ids and times included.
 *
 * <p>Where Hadoop's specification leaves a choice, results and exception types are those of HDFS.
 */
public final class Edits {
  private interface Rule<C> {
    Outcome apply(Namespace tree, C change, Author author) throws IOException;
  }

  private final Map<Class<?>, Rule<Object>> rules = new HashMap<>();

  public Edits(TreeStore store) {
    on(MakeDirectory.class, DirectoryEdits::make);
    on(Delete.class, DirectoryEdits::delete);
    on(Rename.class, Renames::rename);
    on(Create.class, FileEdits::create);
    on(Append.class, (tree, change, author) -> FileEdits.append(tree, change));
    on(Write.class, FileEdits::write);
    on(Truncate.class, FileEdits::truncate);
    on(Concat.class, FileEdits::concat);
    on(RevokeLease.class, (tree, change, author) -> FileEdits.revokeLease(tree, change));
    on(ExpireLeases.class, (tree, change, author) -> FileEdits.expireLeases(tree, change));
    on(SetMetadata.class, (tree, change, author) -> AttributeEdits.setMetadata(tree, change));
    on(SetTimes.class, (tree, change, author) -> AttributeEdits.setTimes(tree, change));
    on(SetCopies.class, (tree, change, author) -> AttributeEdits.setCopies(tree, change));
    on(SetExtended.class, (tree, change, author) -> AttributeEdits.setExtended(tree, change));
    on(SetTags.class, (tree, change, author) -> TagEdits.set(tree, change));
    on(Graft.class, (tree, change, author) -> HistoryEdits.graft(tree, change, author, store));
    on(SetPolicy.class, (tree, change, author) -> PolicyEdits.set(tree, change));
    on(ApplyPolicy.class, PolicyEdits::apply);
    on(EditAcl.class, (tree, change, author) -> AccessEdits.editAcl(tree, change));
    on(EditGrant.class, (tree, change, author) -> AccessEdits.editGrant(tree, change));
    on(SetQuota.class, (tree, change, author) -> AccessEdits.setQuota(tree, change));
    on(DeleteName.class, HistoryEdits::deleteName);
    on(AddSnapshot.class, (tree, change, author) -> HistoryEdits.addSnapshot(tree, change));
    on(RenameSnapshot.class, (tree, change, author) -> HistoryEdits.renameSnapshot(tree, change));
  }

  private <C> void on(Class<C> type, Rule<C> rule) {
    rules.put(type, (tree, change, author) -> rule.apply(tree, type.cast(change), author));
  }

  /** Returns what the edit comes to, or throws the reason why it cannot be made. */
  public Outcome apply(Namespace tree, Author author, Object change) throws IOException {
    Rule<Object> rule = rules.get(change.getClass());
    if (rule == null) {
      throw new UnsupportedOperationException("Unknown kind of edit: " + change.getClass());
    }
    Outcome outcome = rule.apply(tree, change, author);
    Quotas.check(tree, outcome.next(), change);
    return outcome;
  }

  /** Returns the path that a change is about; for a rename, its source. */
  public static Optional<String> pathOf(Object change) {
    SpecificRecordBase record = (SpecificRecordBase) change;
    return Stream.of("path", "source")
        .filter(record::hasField)
        .findFirst()
        .map(field -> record.get(field).toString());
  }

  /** Applies an edit from the journal. */
  public Outcome apply(Namespace tree, Edit edit) throws IOException {
    Outcome outcome = apply(tree, new Author(edit.getUser(), edit.getTime()), edit.getChange());
    if (edit.getClosesNewHome()) {
      outcome = NewHomes.close(tree, edit.getChange(), outcome);
    }
    return edit.getReserved() == null
        ? outcome
        : AccessEdits.reserve(outcome, KeepPaths.parse(edit.getReserved()));
  }
}
