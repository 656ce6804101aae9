package org.freefactory.keep;

import java.io.IOException;
import java.util.TreeSet;
import java.util.UUID;
import java.util.function.Function;
import java.util.function.Predicate;
import org.apache.avro.specific.SpecificRecord;
import org.freefactory.keep.wire.EditId;
import org.freefactory.keep.wire.EditReply;
import org.freefactory.keep.wire.EditRequest;
import org.freefactory.rpc.Call;
import org.freefactory.rpc.CallOutcome;
import org.freefactory.rpc.Caller;

/**
 * Sends edits so that each applies once, however often it has to be sent.
 *
 * <p>Each edit is numbered. It also says which earlier numbers are settled, so the controller
 * remembers only the few results that this client might still ask for.
 */
final class Editor {
  private final Caller controller;
  private final String client = UUID.randomUUID().toString();
  private final TreeSet<Long> pending = new TreeSet<>();
  private long sequence;

  Editor(Caller controller) {
    this.controller = controller;
  }

  /** Applies one of the changes of an {@link EditRequest}, and returns its result. */
  long apply(SpecificRecord change) throws IOException {
    return finish(KeepCalls.EDIT, id -> new EditRequest(id, change), EditReply::getUnfinished)
        .getResult();
  }

  /** Sends an edit anew for as long as the controller is making its blocks durable. */
  <Q extends SpecificRecord, R extends SpecificRecord> R finish(
      Call<Q, R> call, Function<EditId, Q> request, Predicate<R> unfinished) throws IOException {
    R reply = send(call, request);
    while (unfinished.test(reply)) {
      reply = send(call, request);
    }
    return reply;
  }

  private <Q extends SpecificRecord, R extends SpecificRecord> R send(
      Call<Q, R> call, Function<EditId, Q> request) throws IOException {
    EditId id = begin();
    CallOutcome outcome = new CallOutcome();
    try {
      return controller.call(call, request.apply(id), outcome);
    } catch (IOException | RuntimeException e) {
      if (outcome.isUnknown()) {
        throw new OutcomeUnknownException(e);
      }
      throw e;
    } finally {
      end(id);
    }
  }

  /** Returns a lease that no other writer has. */
  synchronized String newLease() {
    return client + "-" + ++sequence;
  }

  private synchronized EditId begin() {
    pending.add(++sequence);
    return new EditId(client, sequence, pending.first());
  }

  private synchronized void end(EditId id) {
    pending.remove(id.getSequence());
  }
}
