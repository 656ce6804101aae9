package org.freefactory.web.data;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import java.awt.image.BufferedImage;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.Semaphore;
import org.freefactory.blocks.ContentInputStream;
import org.freefactory.console.Words;
import org.freefactory.images.Frame;
import org.freefactory.images.ImageFormat;
import org.freefactory.keep.Entry;
import org.freefactory.keep.Keep;
import org.freefactory.web.page.Problem;
import org.freefactory.web.page.Show;
import org.freefactory.web.page.Visit;

/**
 * Converts stored images for browsers, and keeps the results by content. Safe for use by many
 * threads.
 */
public final class Pictures {
  /** A decoder may need a dozen bytes for each sample, so only one works at a time. */
  private static final long MOST_SAMPLES = Math.min(Runtime.getRuntime().maxMemory() / 32, 1 << 28);

  private static final long MOST_BYTES = 4 * MOST_SAMPLES;

  enum Size {
    THUMBNAIL(256),
    FULL(2048);

    private final int longestSide;

    Size(int longestSide) {
      this.longestSide = longestSide;
    }
  }

  /**
   * A PNG, or no bytes for a file that cannot be shown.
   *
   * @param facts its size and depth, or the reason
   * @param count how many images its file has
   */
  @SuppressWarnings("ArrayRecordComponent") // Never compared.
  record Picture(byte[] png, String facts, int count) {}

  private record Wanted(String etag, Optional<ImageFormat> named, Look look, Size size) {}

  private final Semaphore turns = new Semaphore(1, true);
  private final Cache<Wanted, Picture> converted =
      Caffeine.newBuilder()
          .executor(Runnable::run)
          .maximumWeight(Runtime.getRuntime().maxMemory() / 10)
          .weigher((Wanted wanted, Picture picture) -> picture.png().length + 1024)
          .build();

  public static boolean isImage(Entry entry) {
    return !entry.isDirectory() && ImageFormat.byName(entry.path().name()).isPresent();
  }

  public static boolean isRaw(Entry entry) {
    return isImage(entry)
        && ImageFormat.byName(entry.path().name()).equals(Optional.of(ImageFormat.RAW));
  }

  /** The controller is asked each time, so the cache gives nobody what they may not read. */
  public void serve(Visit visit) throws IOException {
    Entry file = visit.keep().status(visit.path(), Entry.Detail.CONTENT);
    if (!isImage(file)) {
      throw new FileNotFoundException(Words.uri(file.path()) + " is not named as an image is");
    }
    Picture picture =
        get(
            visit.keep(),
            file,
            Look.of(visit),
            visit.parameter("size").equals("small") ? Size.THUMBNAIL : Size.FULL);
    if (picture.png().length == 0) {
      visit.fail(new Problem(422, "This image cannot be shown", picture.facts()));
      return;
    }
    if (visit.parameter("v").equals(file.etag())) {
      visit.response().setHeader("Cache-Control", "private, max-age=86400, immutable");
    }
    visit.send("image/png", picture.png());
  }

  Picture get(Keep keep, Entry file, Look look, Size size) throws IOException {
    if (file.size() > MOST_BYTES) {
      return refusal("The image is too large to show: its file may have " + Show.bytes(MOST_BYTES));
    }
    Wanted wanted = new Wanted(file.etag(), ImageFormat.byName(file.path().name()), look, size);
    Picture picture = converted.getIfPresent(wanted);
    if (picture == null) {
      turns.acquireUninterruptibly();
      try (ContentInputStream in = keep.blocks().open(file.content())) {
        byte[] bytes = new byte[(int) file.size()];
        in.readNBytes(bytes, 0, bytes.length);
        picture = convert(bytes, wanted);
      } finally {
        turns.release();
      }
      converted.put(wanted, picture);
    }
    return picture;
  }

  /** Others with the same bytes get the result too, so it does not have the file's name. */
  private static Picture convert(byte[] bytes, Wanted wanted) {
    String name = wanted.named().map(format -> format.pathFor("image")).orElse("image");
    try {
      Frame frame =
          Frame.read(bytes, name, wanted.look().page(), wanted.look().layout(), MOST_SAMPLES);
      BufferedImage image = frame.image();
      String facts =
          "%s × %s pixels, %s bits".formatted(image.getWidth(), image.getHeight(), frame.bits());
      Rendering shown = new Rendering(image, wanted.size().longestSide);
      return new Picture(
          shown.png(wanted.look().stretch() ? shown.usedRange() : shown.fullRange()),
          facts,
          frame.count());
    } catch (IOException e) {
      return refusal(Objects.toString(e.getMessage(), "The image is cut short"));
    }
  }

  private static Picture refusal(String why) {
    return new Picture(new byte[0], why, 1);
  }
}
