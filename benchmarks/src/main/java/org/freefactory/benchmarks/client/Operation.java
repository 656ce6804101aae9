package org.freefactory.benchmarks.client;

/** What a client can be asked to do. */
public enum Operation {
  /** Writes one file of new bytes. */
  WRITE,
  /** Writes one file whose bytes have been written before. */
  WRITE_AGAIN,
  READ,
  /** Makes positioned reads of 64 KiB. */
  READ_RANGES,
  /** Writes small files of new bytes. */
  CREATE,
  /** Opens and reads small files. */
  OPEN,
  STATUS,
  RENAME,
  /** Writes TeraSort's rows to {@link #INPUT}; its check is of the same rows in {@link #OUTPUT}. */
  ROWS,
  /** Writes one line to {@link #INPUT}; its check is of the same line in {@link #OUTPUT}. */
  LINE,
  DELETE;

  /** The names, in a request's directory, of a job's input and output. */
  public static final String INPUT = "in";

  public static final String OUTPUT = "out";
}
