package org.freefactory.blockserver;

import static org.apache.http.HttpStatus.SC_BAD_REQUEST;

import java.time.Duration;
import java.util.OptionalLong;
import java.util.regex.Pattern;
import javax.servlet.http.HttpServletRequest;
import org.freefactory.blocks.BlockProtocol;
import org.freefactory.blocks.Refusal;
import org.freefactory.blocks.Server;
import org.freefactory.volumes.StorageClass;
import org.freefactory.volumes.Terms;

/** Reads a request's headers, and refuses one that is missing or malformed with 400. */
record Headers(HttpServletRequest request) {
  private static final Pattern NUMBER = Pattern.compile("-?\\d{1,18}");
  private static final Pattern DIGITS = Pattern.compile("\\d{1,18}");
  private static final Pattern NONCE = Pattern.compile("[0-9a-f]{32}");

  String required(String name) throws Refusal {
    String value = request.getHeader(name);
    if (value == null) {
      throw new Refusal(SC_BAD_REQUEST, "the header " + name + " is missing");
    }
    return value;
  }

  long stamp() throws Refusal {
    return Long.parseLong(matching(BlockProtocol.STAMP, NUMBER, "a number of milliseconds"));
  }

  Duration age() throws Refusal {
    return Duration.ofMillis(
        Long.parseLong(matching(BlockProtocol.AGE, DIGITS, "a number of milliseconds")));
  }

  String nonce() throws Refusal {
    return matching(BlockProtocol.NONCE, NONCE, "32 lower-case hex digits");
  }

  String holder() throws Refusal {
    String holder = required(BlockProtocol.HOLDER);
    if (!Server.isValidId(holder)) {
      throw malformed(BlockProtocol.HOLDER, Server.ID_RULE);
    }
    return holder;
  }

  Terms terms(Visitor visitor) throws Refusal {
    StorageClass storageClass =
        switch (has(BlockProtocol.CLASS) ? required(BlockProtocol.CLASS) : BlockProtocol.DURABLE) {
          case BlockProtocol.DURABLE -> StorageClass.DURABLE;
          case BlockProtocol.SCRATCH -> StorageClass.SCRATCH;
          default -> throw malformed(BlockProtocol.CLASS, "durable or scratch");
        };
    return new Terms(
        storageClass,
        has(BlockProtocol.AGE) ? age() : Duration.ZERO,
        has(BlockProtocol.HOLDER) ? visitor.scope(holder()) : "");
  }

  /** Returns nothing for a body that comes in chunks. */
  OptionalLong bodySize() {
    return has("Transfer-Encoding")
        ? OptionalLong.empty()
        : OptionalLong.of(Math.max(request.getContentLengthLong(), 0));
  }

  private boolean has(String name) {
    return request.getHeader(name) != null;
  }

  private String matching(String name, Pattern form, String inWords) throws Refusal {
    String value = required(name);
    if (!form.matcher(value).matches()) {
      throw malformed(name, inWords);
    }
    return value;
  }

  private static Refusal malformed(String name, String form) {
    return new Refusal(SC_BAD_REQUEST, name + " is " + form);
  }
}
