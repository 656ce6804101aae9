package org.freefactory.linux;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.kenai.jffi.CallContext;
import com.kenai.jffi.CallingConvention;
import com.kenai.jffi.Invoker;
import com.kenai.jffi.LastError;
import com.kenai.jffi.Library;
import com.kenai.jffi.MemoryIO;
import com.kenai.jffi.Type;
import java.io.IOException;
import java.lang.ref.Reference;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/**
 * Calls functions of the C library that take up to six integers or pointers and return an int. It
 * uses jffi directly, because JNR generates classes at run time, which every worker would wait for.
 */
public final class Libc {
  public static final int EINTR = 4;

  private static final int ARGUMENTS = 6;
  private static final CallContext CONTEXT =
      CallContext.getCallContext(
          Type.SLONG,
          Collections.nCopies(ARGUMENTS, Type.SLONG).toArray(Type[]::new),
          CallingConvention.DEFAULT,
          /* saveErrno= */ true);
  private static final Map<String, Long> FUNCTIONS = new ConcurrentHashMap<>();

  private Libc() {}

  /**
   * Calls a function. After a negative result, {@link #errno} has the cause.
   *
   * @param arguments numbers, results of {@link #buffer}, or anything else to be passed as its text
   */
  public static int call(String function, Object... arguments) {
    return (int) invoke(function, arguments);
  }

  /** As {@link #call}, but throws for a negative result. */
  public static int check(String function, Object... arguments) throws IOException {
    int result = call(function, arguments);
    if (result < 0) {
      throw failure(function, errno());
    }
    return result;
  }

  /** Makes a system call that the C library may have no function for. */
  public static int check(SystemCall call, Object... arguments) throws IOException {
    List<Object> all = new ArrayList<>(List.of(arguments));
    all.add(0, call.number());
    int result = call("syscall", all.toArray());
    if (result < 0) {
      throw failure(call.name().toLowerCase(Locale.ROOT), errno());
    }
    return result;
  }

  public static boolean has(String function) {
    return address(function) != 0;
  }

  /** The cause of this thread's latest failed call. */
  public static int errno() {
    return LastError.getInstance().get();
  }

  public static IOException failure(String function, int errno) {
    byte[] text = MemoryIO.getInstance().getZeroTerminatedByteArray(invoke("strerror", errno));
    return new IOException(function + ": " + new String(text, UTF_8));
  }

  /** Returns zeroed memory that C can use for as long as the buffer is reachable. */
  public static ByteBuffer buffer(int bytes) {
    return ByteBuffer.allocateDirect(bytes).order(ByteOrder.nativeOrder());
  }

  public static long address(ByteBuffer buffer) {
    return MemoryIO.getInstance().getDirectBufferAddress(buffer);
  }

  /** Returns a {@code char *[]} that ends with a null pointer, and holds its strings itself. */
  public static ByteBuffer strings(List<String> texts) {
    List<byte[]> encoded = texts.stream().map(text -> (text + "\0").getBytes(UTF_8)).toList();
    int offset = (texts.size() + 1) * Long.BYTES;
    ByteBuffer array = buffer(offset + encoded.stream().mapToInt(bytes -> bytes.length).sum());
    for (byte[] bytes : encoded) {
      array.putLong(address(array) + offset).put(offset, bytes);
      offset += bytes.length;
    }
    return array;
  }

  private static long invoke(String function, Object... arguments) {
    long address = address(function);
    if (address == 0) {
      throw new UnsatisfiedLinkError("This system's C library has no function " + function);
    }
    long[] words = new long[ARGUMENTS];
    ByteBuffer[] memory = new ByteBuffer[ARGUMENTS];
    for (int i = 0; i < arguments.length; i++) {
      if (arguments[i] instanceof Number number) {
        words[i] = number.longValue();
      } else {
        memory[i] = arguments[i] instanceof ByteBuffer given ? given : string(arguments[i]);
        words[i] = address(memory[i]);
      }
    }
    try {
      return Invoker.getInstance()
          .invokeN6(CONTEXT, address, words[0], words[1], words[2], words[3], words[4], words[5]);
    } finally {
      Reference.reachabilityFence(memory);
    }
  }

  private static long address(String function) {
    return FUNCTIONS.computeIfAbsent(function, Library.getDefault()::getSymbolAddress);
  }

  private static ByteBuffer string(Object text) {
    byte[] bytes = text.toString().getBytes(UTF_8);
    return buffer(bytes.length + 1).put(bytes);
  }
}
