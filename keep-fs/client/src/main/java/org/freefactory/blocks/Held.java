package org.freefactory.blocks;

/** What a server has of a block that it was asked to {@linkplain BlockAdmin#hold hold}. */
public enum Held {
  ABSENT,
  SCRATCH,
  DURABLE
}
