package org.freefactory.web.data;

import java.io.BufferedOutputStream;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.InputStream;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.Semaphore;
import java.util.zip.Deflater;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import javax.servlet.http.HttpServletRequest;
import javax.servlet.http.HttpServletResponse;
import org.apache.commons.io.IOUtils;
import org.eclipse.jetty.server.InclusiveByteRange;
import org.freefactory.blocks.Layouts;
import org.freefactory.console.Words;
import org.freefactory.keep.AttributedTree;
import org.freefactory.keep.Entry;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Manifest;
import org.freefactory.manifest.Node;
import org.freefactory.manifest.Tree;
import org.freefactory.manifest.TreePath;
import org.freefactory.web.page.Links;
import org.freefactory.web.page.Page;
import org.freefactory.web.page.Problem;
import org.freefactory.web.page.Visit;

/** Stored bytes, on their way out. A browser is never told that they are anything it could run. */
public final class Downloads {
  private static final int BUFFER = 128 << 10;
  private static final int TREES_AT_ONCE = 8;

  private Downloads() {}

  public static void file(Visit visit) throws IOException {
    Entry file = visit.keep().status(visit.path(), Entry.Detail.CONTENT);
    if (file.isDirectory()) {
      throw new FileNotFoundException(
          Words.uri(file.path()) + " is a directory; /zip/ in the place of /file/ fetches it");
    }
    HttpServletRequest request = visit.request();
    HttpServletResponse response = visit.response();
    String tag = '"' + file.etag() + '"';
    attach(response, file.path().name(), "application/octet-stream");
    response.setHeader("ETag", tag);
    response.setHeader("Accept-Ranges", "bytes");
    if (header(request, "If-None-Match", "").contains(tag)) {
      response.setStatus(HttpServletResponse.SC_NOT_MODIFIED);
      return;
    }
    if (!header(request, "If-Match", "*").equals("*")
        && !header(request, "If-Match", "").contains(tag)) {
      response.setStatus(HttpServletResponse.SC_PRECONDITION_FAILED);
      return;
    }
    FileContent part = file.content();
    // As HTTP allows, anything but one range is answered with the whole.
    if (header(request, "Range", "").matches("bytes=(\\d{1,18}-\\d{0,18}|-\\d{1,18})")
        && header(request, "If-Range", tag).equals(tag)) {
      List<InclusiveByteRange> ranges =
          InclusiveByteRange.satisfiableRanges(request.getHeaders("Range"), file.size());
      if (ranges == null || ranges.isEmpty() || file.size() == 0) {
        response.setStatus(HttpServletResponse.SC_REQUESTED_RANGE_NOT_SATISFIABLE);
        response.setHeader("Content-Range", "bytes */" + file.size());
        return;
      }
      response.setStatus(HttpServletResponse.SC_PARTIAL_CONTENT);
      response.setHeader("Content-Range", ranges.get(0).toHeaderRangeString(file.size()));
      part = part.slice(ranges.get(0).getFirst(), ranges.get(0).getSize());
    }
    response.setContentLengthLong(part.size());
    if (!isHead(visit)) {
      try (InputStream in = visit.keep().blocks().open(part)) {
        in.transferTo(response.getOutputStream());
      }
    }
  }

  /** Limits a page that holds a whole tree in memory for as long as its reader takes. */
  public static Page fewAtOnce(Page page) {
    Semaphore turns = new Semaphore(TREES_AT_ONCE);
    return visit -> {
      if (!turns.tryAcquire()) {
        visit.response().setHeader("Retry-After", "30");
        visit.fail(
            new Problem(
                503,
                "The console is busy",
                "Too many directories are being downloaded. Try again soon."));
        return;
      }
      try {
        page.answer(visit);
      } finally {
        turns.release();
      }
    };
  }

  public static void manifest(Visit visit) throws IOException {
    Tree tree = Tree.holding(visit.keep().read(visit.path()), visit.path());
    attach(visit.response(), folderName(visit.path()) + ".manifest", "text/plain; charset=utf-8");
    Manifest.writeWithoutHints(tree, visit.response().getOutputStream());
  }

  /**
   * Nothing is compressed: scientific data mostly is already, and a stream should run at full
   * speed.
   */
  public static void zip(Visit visit) throws IOException {
    if (!visit.keep().status(visit.path()).isDirectory()) {
      throw new FileNotFoundException(
          Words.uri(visit.path()) + " is a file; /file/ in the place of /zip/ fetches it");
    }
    AttributedTree files = visit.keep().readWithAttributes(visit.path());
    attach(visit.response(), folderName(visit.path()) + ".zip", "application/zip");
    if (isHead(visit)) {
      return;
    }
    // It is not closed after a failure, since that would make it look whole.
    ZipOutputStream zip =
        new ZipOutputStream(new BufferedOutputStream(visit.response().getOutputStream(), BUFFER));
    zip.setLevel(Deflater.NO_COMPRESSION);
    List<Tree.File> all = files.tree().files();
    addEmptyDirectories(TreePath.ROOT, files.tree(), zip);
    byte[] buffer = new byte[BUFFER];
    try (InputStream in =
        visit.keep().blocks().open(FileContent.of(Layouts.segments(files.tree())))) {
      for (Tree.File file : all) {
        ZipEntry entry = new ZipEntry(file.path().toString());
        Optional.ofNullable(files.attributes().get(file.path()))
            .ifPresent(own -> entry.setTime(own.modified().toEpochMilli()));
        zip.putNextEntry(entry);
        IOUtils.copyLarge(in, zip, 0, file.content().size(), buffer);
      }
    }
    zip.close();
  }

  private static void addEmptyDirectories(TreePath path, Tree directory, ZipOutputStream zip)
      throws IOException {
    if (directory.entries().isEmpty() && !path.isRoot()) {
      zip.putNextEntry(new ZipEntry(path + "/"));
    }
    for (Map.Entry<String, Node> entry : directory.entries().entrySet()) {
      if (entry.getValue() instanceof Tree below) {
        addEmptyDirectories(path.child(entry.getKey()), below, zip);
      }
    }
  }

  private static String folderName(TreePath path) {
    return path.isRoot() ? "keep" : path.name();
  }

  private static void attach(HttpServletResponse response, String name, String type) {
    response.setContentType(type);
    response.setHeader("Content-Security-Policy", "sandbox; default-src 'none'");
    response.setHeader(
        "Content-Disposition",
        "attachment; filename=\""
            + name.replaceAll("[^\\w.+-]", "_")
            + "\"; filename*=UTF-8''"
            + Links.encode(name));
  }

  private static String header(HttpServletRequest request, String name, String fallback) {
    return Objects.requireNonNullElse(request.getHeader(name), fallback);
  }

  private static boolean isHead(Visit visit) {
    return visit.request().getMethod().equals("HEAD");
  }
}
