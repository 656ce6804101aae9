package org.freefactory.web.data;

import java.nio.ByteOrder;
import java.util.stream.Stream;
import org.freefactory.images.RawLayout;
import org.freefactory.keep.Entry;
import org.freefactory.manifest.TreePath;
import org.freefactory.web.page.Links;
import org.freefactory.web.page.Visit;

/**
 * How a visitor wants images shown.
 *
 * @param width of a raw image; 0 if it is square
 * @param page of a file that has several images, from 0
 */
public record Look(boolean stretch, int width, boolean bigEndian, int page) {
  static Look of(Visit visit) {
    return new Look(
        !visit.parameter("stretch").isEmpty(),
        Math.min(visit.number("width", 0), Integer.MAX_VALUE / Short.BYTES),
        visit.parameter("order").equals("big"),
        visit.number("page", 0));
  }

  Look onPage(int number) {
    return new Look(stretch, width, bigEndian, number);
  }

  RawLayout layout() {
    return new RawLayout(width, bigEndian ? ByteOrder.BIG_ENDIAN : ByteOrder.LITTLE_ENDIAN);
  }

  /** Returns an address that keeps this look, with more parameters as names and values in turn. */
  public String link(String section, TreePath path, Object... more) {
    Stream<Object> own =
        Stream.of(
            "stretch",
            stretch ? "on" : "",
            "width",
            width == 0 ? "" : width,
            "order",
            bigEndian ? "big" : "",
            "page",
            page == 0 ? "" : page);
    return Links.to(section, path, Stream.concat(Stream.of(more), own).toArray());
  }

  /** The address changes with the bytes, so a browser may keep what it got. */
  public String image(Entry file, String size) {
    return link("image", file.path(), "size", size, "v", file.etag());
  }
}
