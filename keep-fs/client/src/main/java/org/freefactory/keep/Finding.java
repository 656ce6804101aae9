package org.freefactory.keep;

import java.io.IOException;
import java.util.Collections;
import java.util.Iterator;
import java.util.NoSuchElementException;
import java.util.function.Consumer;
import org.apache.hadoop.fs.RemoteIterator;
import org.freefactory.keep.wire.FindReply;
import org.freefactory.keep.wire.FindRequest;
import org.freefactory.keep.wire.SearchReport;
import org.freefactory.keep.wire.Status;
import org.freefactory.rpc.Caller;

/** The files that a search finds, in name order, fetched a page at a time. */
public final class Finding implements RemoteIterator<Entry> {
  private final Caller controller;
  private final Lookups lookups;
  private final FindRequest request;
  private Iterator<Status> page = Collections.emptyIterator();
  private boolean more = true;
  private Consumer<SearchReport> listener = report -> {};

  Finding(Caller controller, Lookups lookups, FindRequest request) {
    this.controller = controller;
    this.lookups = lookups;
    this.request = FindRequest.newBuilder(request).build();
  }

  /** Has the report of each page from now on go to a listener, and returns this. */
  public Finding reportingTo(Consumer<SearchReport> listener) {
    this.listener = listener;
    return this;
  }

  @Override
  public boolean hasNext() throws IOException {
    while (!page.hasNext() && more) {
      FindReply reply = controller.call(KeepCalls.FIND, request);
      listener.accept(reply.getReport());
      page = reply.getFiles().iterator();
      more = reply.getNext() != null;
      request.setAfter(reply.getNext());
    }
    return page.hasNext();
  }

  @Override
  public Entry next() throws IOException {
    if (!hasNext()) {
      throw new NoSuchElementException("The search has found all that there is");
    }
    return lookups.entry(page.next());
  }
}
