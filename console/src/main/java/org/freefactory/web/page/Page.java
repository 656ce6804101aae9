package org.freefactory.web.page;

import java.io.IOException;

/** Answers one kind of request. What it throws becomes a page that gives the cause. */
@FunctionalInterface
public interface Page {
  void answer(Visit visit) throws IOException, InterruptedException;
}
