package org.freefactory.tree;

/** Who makes an edit, and when. */
public record Author(String user, long time) {
  /** Returns the attributes of a directory made in another, whose group it takes, as in HDFS. */
  public Attributes directoryIn(Directory parent) {
    return Attributes.ofDirectory(user, parent.attributes().group(), time);
  }
}
