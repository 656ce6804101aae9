package org.freefactory.records;

import java.io.IOException;

/** Takes records one at a time. The array is the caller's again after each call. */
@FunctionalInterface
public interface RecordSink {
  void accept(byte[] bytes, int start, int length) throws IOException;

  default void accept(byte[] record) throws IOException {
    accept(record, 0, record.length);
  }
}
