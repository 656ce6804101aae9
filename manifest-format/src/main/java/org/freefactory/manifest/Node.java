package org.freefactory.manifest;

/** What a path in a tree leads to: a file or a directory. */
public sealed interface Node permits FileContent, Tree {
  /** The bytes in this file, or in all files below this directory. */
  long size();
}
