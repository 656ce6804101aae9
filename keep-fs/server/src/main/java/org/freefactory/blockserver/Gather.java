package org.freefactory.blockserver;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static javax.servlet.http.HttpServletResponse.SC_BAD_REQUEST;
import static javax.servlet.http.HttpServletResponse.SC_REQUEST_ENTITY_TOO_LARGE;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.zip.CRC32C;
import javax.servlet.http.HttpServletResponse;
import org.freefactory.blocks.BlockProtocol;
import org.freefactory.blocks.Refusal;
import org.freefactory.manifest.Locator;
import org.freefactory.manifest.Segment;
import org.freefactory.volumes.OpenCopy;

/** A request for many ranges of one block, all of which its visitor may read. */
record Gather(List<Segment> ranges) {
  private static final int BUFFER = 128 << 10;

  static Gather read(Visitor visitor, Target target, InputStream body) throws IOException {
    byte[] text = body.readNBytes(BlockProtocol.LONGEST_GATHER + 1);
    if (text.length > BlockProtocol.LONGEST_GATHER) {
      throw new Refusal(SC_REQUEST_ENTITY_TOO_LARGE, "too many ranges");
    }
    Locator block = target.locator().orElseThrow(Gather::malformed).withoutHints();
    List<Segment> ranges = new ArrayList<>();
    List<Target> shown = new ArrayList<>();
    int end = 0;
    for (String line : new String(text, US_ASCII).lines().toList()) {
      String[] words = line.split(" ", 3);
      Segment range = range(block, words);
      Target signed = Target.parse(words[2]);
      if (range.offset() < end
          || !signed.md5().equals(block.md5())
          || !signed.admits(block.size())) {
        throw malformed();
      }
      shown.add(signed);
      ranges.add(range);
      end = range.end();
    }
    visitor.expect(shown.stream().flatMap(signed -> signed.locator().stream()).toList());
    for (int i = 0; i < ranges.size(); i++) {
      visitor.requireRange(shown.get(i), ranges.get(i).offset(), ranges.get(i).end());
    }
    return new Gather(ranges);
  }

  private static Segment range(Locator block, String[] words) throws Refusal {
    if (words.length < 3) {
      throw malformed();
    }
    try {
      int from = Integer.parseInt(words[0]);
      return new Segment(block, from, Integer.parseInt(words[1]) - from);
    } catch (NumberFormatException | IndexOutOfBoundsException e) {
      throw malformed();
    }
  }

  private static Refusal malformed() {
    return new Refusal(
        SC_BAD_REQUEST, "each line is FROM TO LOCATOR, inside this block and after the last");
  }

  /** Returns how many bytes the ranges had. */
  int send(OpenCopy copy, HttpServletResponse response) throws IOException {
    int size = ranges.stream().mapToInt(Segment::length).sum();
    response.setContentType("application/octet-stream");
    response.setContentLength(size + Integer.BYTES);
    OutputStream out = response.getOutputStream();
    ByteBuffer buffer = ByteBuffer.allocate(Math.min(size, BUFFER));
    CRC32C crc = new CRC32C();
    copy.send(
        ranges,
        run -> {
          crc.update(run.duplicate());
          while (run.hasRemaining()) {
            int count = Math.min(run.remaining(), buffer.remaining());
            buffer.put(run.slice(run.position(), count));
            run.position(run.position() + count);
            if (!buffer.hasRemaining()) {
              out.write(buffer.array());
              buffer.clear();
            }
          }
        });
    out.write(buffer.array(), 0, buffer.position());
    out.write(ByteBuffer.allocate(Integer.BYTES).putInt((int) crc.getValue()).array());
    return size;
  }
}
