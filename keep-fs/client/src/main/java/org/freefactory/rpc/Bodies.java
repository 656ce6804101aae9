package org.freefactory.rpc;

import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Semaphore;
import javax.servlet.http.HttpServletRequest;
import org.apache.hadoop.conf.Configuration;

/** Reads the bodies of calls, within one budget of memory. Safe for use by many threads. */
final class Bodies {
  /** What any call may have. Such bodies are bounded by the number of threads. */
  static final int SMALL = 1 << 20;

  /** A body, which holds its share of the budget until it is closed. */
  final class Body implements AutoCloseable {
    private final List<byte[]> parts = new ArrayList<>();
    private int size;
    private int charged;

    byte[] take() {
      if (parts.size() == 1) {
        return parts.remove(0);
      }
      ByteBuffer whole = ByteBuffer.allocate(size);
      parts.forEach(whole::put);
      parts.clear();
      return whole.array();
    }

    @Override
    public void close() {
      budget.release(charged);
    }
  }

  private final int largest;
  private final Semaphore budget;

  Bodies(Configuration configuration) {
    int room = (int) Math.min(Runtime.getRuntime().maxMemory() / 4, Integer.MAX_VALUE - SMALL);
    largest = (int) Math.max(Math.min(LimitSettings.REQUEST.from(configuration), room), SMALL);
    budget = new Semaphore(room);
  }

  /** Memory is charged as bytes arrive, so a caller cannot hold any by a promise. */
  Body read(Call<?, ?> call, HttpServletRequest request) throws IOException {
    int limit = call.bulky() ? largest : SMALL;
    checkSize(call, request.getContentLengthLong(), limit);
    Body body = new Body();
    try {
      InputStream in = request.getInputStream();
      // With the length at hand, a small call takes one small array.
      long declared = request.getContentLengthLong();
      int step = declared > 0 && declared < SMALL ? (int) declared : SMALL;
      for (byte[] part = in.readNBytes(step); part.length > 0; part = in.readNBytes(step)) {
        checkSize(call, (long) body.size + part.length, limit);
        if (body.size > 0) {
          charge(body, part.length);
        }
        body.parts.add(part);
        body.size += part.length;
      }
      return body;
    } catch (IOException | RuntimeException e) {
      body.close();
      throw e;
    }
  }

  private void charge(Body body, int bytes) throws UnavailableException {
    if (!budget.tryAcquire(bytes)) {
      throw new UnavailableException("busy: other large requests have taken the server's memory");
    }
    body.charged += bytes;
  }

  private static void checkSize(Call<?, ?> call, long size, int limit) throws Rejection {
    if (size > limit) {
      throw new Rejection(
          413,
          "The call '%s' may have %s MiB at most%s"
              .formatted(
                  call.name(),
                  limit >> 20,
                  call.bulky()
                      ? " (the setting "
                          + LimitSettings.REQUEST
                          + ", or a quarter of the server's heap)"
                      : ""));
    }
  }
}
