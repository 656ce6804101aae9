package org.freefactory.keep;

import java.io.FileNotFoundException;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import org.freefactory.blocks.PermitSource;
import org.freefactory.blocks.Wallet;
import org.freefactory.keep.wire.Collection;
import org.freefactory.keep.wire.Extent;
import org.freefactory.keep.wire.KeyRequest;
import org.freefactory.keep.wire.ListReply;
import org.freefactory.keep.wire.ListRequest;
import org.freefactory.keep.wire.ManifestRequest;
import org.freefactory.keep.wire.Status;
import org.freefactory.keep.wire.StatusReply;
import org.freefactory.keep.wire.StatusRequest;
import org.freefactory.keep.wire.StatusRequests;
import org.freefactory.manifest.Key;
import org.freefactory.manifest.Manifest;
import org.freefactory.manifest.TreePath;
import org.freefactory.rpc.Caller;
import org.freefactory.rpc.Convoy;

/** Asks the controller about paths, and has the wallet keep the permits that come back. */
final class Lookups {
  private final Caller controller;
  private final Wallet wallet;
  private final Convoy<StatusRequest, StatusReply> statuses;

  Lookups(Caller controller, Wallet wallet) {
    this.controller = controller;
    this.wallet = wallet;
    statuses =
        new Convoy<>(
            request -> controller.call(KeepCalls.STATUS, request),
            requests ->
                controller
                    .callOnce(KeepCalls.STATUSES, new StatusRequests(requests), Convoy.TIMEOUT)
                    .getReplies());
  }

  static StatusRequest request(TreePath path, long id, boolean required, Entry.Detail detail) {
    return new StatusRequest(
        KeepPaths.absolute(path),
        id,
        required,
        detail == Entry.Detail.CONTENT,
        0,
        detail == Entry.Detail.SUMMARY);
  }

  Optional<Entry> status(StatusRequest request) throws IOException {
    return Optional.ofNullable(statuses.call(request).getStatus()).map(this::entry);
  }

  ListReply list(ListRequest request) throws IOException {
    return controller.call(KeepCalls.LIST, request);
  }

  Entry entry(Status status) {
    List<Extent> extents = status.getContent();
    if (extents == null) {
      return new Entry(status, null);
    }
    status.setContent(null);
    StatusRequest again = new StatusRequest(status.getPath(), status.getId(), true, true, 0, false);
    return new Entry(
        status,
        wallet.absorb(
            Extents.content(extents),
            new PermitSource(
                source -> renew(again, source),
                () -> expiredKey(TreePath.parse(again.getPath())))));
  }

  private void renew(StatusRequest request, PermitSource source) throws IOException {
    Status file = controller.call(KeepCalls.STATUS, request).getStatus();
    if (file != null && file.getContent() != null) {
      wallet.absorb(Extents.content(file.getContent()), source);
    }
  }

  AttributedTree manifest(TreePath directory, boolean withStamps) throws IOException {
    Collection reply = ask(directory, withStamps);
    Manifest manifest = Manifest.read(AttributedTree.text(reply));
    Key key = manifest.key();
    return new AttributedTree(
        wallet.absorb(
            manifest.tree(),
            new PermitSource(source -> renew(directory, key, source), () -> expiredKey(directory))),
        AttributedTree.stamps(reply));
  }

  /** A name that has moved on still has the tree as a version, which its key finds. */
  private void renew(TreePath directory, Key key, PermitSource source) throws IOException {
    Collection reply;
    try {
      reply = ask(KeepPaths.of(key), false);
    } catch (FileNotFoundException e) {
      reply = ask(directory, false);
    }
    wallet.absorb(Manifest.read(AttributedTree.text(reply)).tree(), source);
  }

  private Optional<Key> expiredKey(TreePath path) throws IOException {
    Optional<Key> key = KeepPaths.keyOf(path);
    return key.isPresent()
            && controller.call(KeepCalls.EXPIRY, new KeyRequest(key.get().toString())).getExpired()
        ? key
        : Optional.empty();
  }

  private Collection ask(TreePath directory, boolean withStamps) throws IOException {
    return controller.call(
        KeepCalls.MANIFEST, new ManifestRequest(KeepPaths.absolute(directory), withStamps));
  }

  static FileNotFoundException missing(TreePath path) {
    return new FileNotFoundException("No such file or directory: " + KeepPaths.uri(path));
  }
}
