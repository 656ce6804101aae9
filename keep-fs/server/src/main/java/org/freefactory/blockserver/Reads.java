package org.freefactory.blockserver;

import static org.apache.http.HttpStatus.SC_PARTIAL_CONTENT;

import java.io.IOException;
import java.security.MessageDigest;
import java.util.HexFormat;
import java.util.Optional;
import javax.servlet.http.HttpServletRequest;
import javax.servlet.http.HttpServletResponse;
import org.eclipse.jetty.server.HttpOutput;
import org.eclipse.jetty.server.Request;
import org.freefactory.blocks.BlockProtocol;
import org.freefactory.volumes.BlockStore;
import org.freefactory.volumes.OpenCopy;

/** The routes that hand out blocks and lists of them. */
final class Reads {
  private final BlockStore store;

  Reads(BlockStore store) {
    this.store = store;
  }

  /** Answers a GET or a HEAD, and returns how many bytes it sent. */
  int get(Visitor visitor, Target target, HttpServletRequest request, HttpServletResponse response)
      throws IOException {
    response.setContentType("application/octet-stream");
    response.setHeader("Accept-Ranges", "bytes");
    if (target.isEmptyBlock()) {
      response.setContentLength(0);
      return 0;
    }
    if (!visitor.isAdmin()) {
      visitor.requireAnyPart(target);
      int size = target.locator().orElseThrow().size();
      ByteRange range =
          ByteRange.parse(request.getHeader("Range"), size).orElse(new ByteRange(0, size));
      visitor.requireRange(target, range.from(), range.to());
    }
    ByteRange sent = target.read(store, copy -> send(copy, request, response));
    return request.getMethod().equals("GET") ? sent.to() - sent.from() : 0;
  }

  private static ByteRange send(
      OpenCopy copy, HttpServletRequest request, HttpServletResponse response) throws IOException {
    int size = copy.locator().size();
    Optional<ByteRange> asked = ByteRange.parse(request.getHeader("Range"), size);
    ByteRange range = asked.orElse(new ByteRange(0, size));
    if (asked.isPresent()) {
      response.setStatus(SC_PARTIAL_CONTENT);
      response.setHeader("Content-Range", range.contentRange(size));
    }
    response.setHeader(
        BlockProtocol.CRC32C, HexFormat.of().toHexDigits(copy.crc32c(range.from(), range.to())));
    response.setContentLength(range.to() - range.from());
    if (request.getMethod().equals("GET")) {
      // Unlike a servlet's stream, Jetty's takes a direct buffer, and passes it to the socket.
      HttpOutput out = (HttpOutput) response.getOutputStream();
      if (request.getHeader(BlockProtocol.READER_CHECKS) == null) {
        copy.send(range.from(), range.to(), out::write);
      } else if (!DirectSend.attempt(copy, range, Request.getBaseRequest(request))) {
        copy.sendUnchecked(range.from(), range.to(), out::write);
      }
    }
    return range;
  }

  int gather(
      Visitor visitor, Target target, HttpServletRequest request, HttpServletResponse response)
      throws IOException {
    visitor.requireAnyPart(target);
    Gather asked = Gather.read(visitor, target, request.getInputStream());
    return target.read(store, copy -> asked.send(copy, response));
  }

  void index(String prefix, HttpServletResponse response) throws IOException {
    Listing listing = new Listing(response);
    store.list(Listing.checkPrefix(prefix), copy -> listing.add(copy.block() + " " + copy.stamp()));
    listing.end();
  }

  /** Lets two copies be compared without moving either. */
  String digest(Visitor visitor, Target target, Headers headers, HttpServletResponse response)
      throws IOException {
    visitor.requireWhole(target);
    MessageDigest digest = BlockProtocol.startProof(headers.nonce());
    target.read(store, copy -> copy.sendAll(digest::update));
    String proof = HexFormat.of().formatHex(digest.digest());
    response.setHeader(BlockProtocol.PROOF, proof);
    return proof;
  }

  /** Answers a reader's report of a bad copy: with 404 if it was, and is now set aside. */
  String check(Visitor visitor, Target target) throws IOException {
    visitor.requireAnyPart(target);
    if (!store.check(target.md5())) {
      throw BlockStore.notHere();
    }
    return BlockProtocol.INTACT;
  }
}
