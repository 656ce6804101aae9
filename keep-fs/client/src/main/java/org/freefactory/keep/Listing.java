package org.freefactory.keep;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.NoSuchElementException;
import org.apache.hadoop.fs.RemoteIterator;
import org.freefactory.keep.wire.ListReply;
import org.freefactory.keep.wire.ListRequest;
import org.freefactory.manifest.TreePath;

/** A directory's entries in name order, fetched a page at a time. A file lists as itself. */
public final class Listing implements RemoteIterator<Entry> {
  private final Lookups lookups;
  private final TreePath path;
  private final Entry.Detail detail;
  private ListReply page;
  private int position;
  private String lastName;

  Listing(Lookups lookups, TreePath path, Entry.Detail detail, String after) throws IOException {
    lastName = after;
    this.lookups = lookups;
    this.path = path;
    this.detail = detail;
    page = fetch();
  }

  private ListReply fetch() throws IOException {
    return lookups.list(
        new ListRequest(KeepPaths.absolute(path), lastName, detail == Entry.Detail.CONTENT));
  }

  @Override
  public boolean hasNext() throws IOException {
    if (position == page.getEntries().size() && page.getMore()) {
      page = fetch();
      position = 0;
    }
    return position < page.getEntries().size();
  }

  @Override
  public Entry next() throws IOException {
    if (!hasNext()) {
      throw new NoSuchElementException("No more entries in " + KeepPaths.uri(path));
    }
    Entry entry = lookups.entry(page.getEntries().get(position++));
    lastName = entry.path().name();
    return entry;
  }

  /** Fetches all that is left. */
  public List<Entry> toList() throws IOException {
    List<Entry> entries = new ArrayList<>();
    while (hasNext()) {
      entries.add(next());
    }
    return entries;
  }
}
