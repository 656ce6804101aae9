package org.freefactory.reads;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.commons.lang3.StringUtils;

/** Finds the file that Linux opens by itself in order to run a program, with no system call. */
final class Interpreters {
  private static final Pattern SHEBANG = Pattern.compile("#![ \\t]*([^ \\t\\n\\x00]+)");
  private static final int ELF_MAGIC = 0x464c457f;
  private static final int ELF_64_BIT = 2;
  private static final int PT_INTERP = 3;
  private static final int PAGE = 4096;

  private Interpreters() {}

  /** Returns the interpreter that a script names, or the dynamic loader of a binary. */
  static Optional<String> of(Path program) throws IOException {
    if (!Files.isRegularFile(program) || !Files.isExecutable(program)) {
      return Optional.empty();
    }
    try (FileChannel file = FileChannel.open(program)) {
      ByteBuffer head = read(file, 0, 256);
      if (head.limit() >= 64 && head.getInt(0) == ELF_MAGIC) {
        return head.get(4) == ELF_64_BIT ? loader(file, head) : Optional.empty();
      }
      Matcher shebang = SHEBANG.matcher(UTF_8.decode(head));
      return shebang.lookingAt() ? Optional.of(shebang.group(1)) : Optional.empty();
    }
  }

  private static Optional<String> loader(FileChannel file, ByteBuffer header) throws IOException {
    int entryBytes = 56;
    ByteBuffer table =
        read(file, header.getLong(32), entryBytes * Short.toUnsignedInt(header.getShort(56)));
    for (int entry = 0; entry + entryBytes <= table.limit(); entry += entryBytes) {
      if (table.getInt(entry) == PT_INTERP) {
        ByteBuffer name =
            read(file, table.getLong(entry + 8), (int) Math.min(table.getLong(entry + 32), PAGE));
        return Optional.of(StringUtils.substringBefore(UTF_8.decode(name).toString(), '\0'));
      }
    }
    return Optional.empty();
  }

  private static ByteBuffer read(FileChannel file, long position, int length) throws IOException {
    ByteBuffer bytes = ByteBuffer.allocate(length).order(ByteOrder.LITTLE_ENDIAN);
    file.read(bytes, position);
    return bytes.flip();
  }
}
