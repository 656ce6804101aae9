package org.freefactory.images;

import static java.nio.charset.StandardCharsets.UTF_8;
import static javax.imageio.plugins.tiff.BaselineTIFFTagSet.TAG_IMAGE_DESCRIPTION;
import static javax.imageio.plugins.tiff.BaselineTIFFTagSet.TAG_NEW_SUBFILE_TYPE;

import java.io.IOException;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.freefactory.step.PermanentFailureException;
import org.freefactory.text.Printable;

/** A TIFF or BigTIFF file, with the planes that microscopes' dialects store without a directory. */
final class TiffFile implements ImageFile {
  /** MetaMorph's UIC2 tag, which has an entry for each plane. */
  private static final int STK_PLANES = 33629;

  private static final Pattern IMAGEJ_PLANES =
      Pattern.compile("(?s)(?:ImageJ|SCIFIO)=.*?\\nimages=([0-9]{1,9})\\b");

  /** How tifffile marks a stack that has a directory for its first plane only. */
  private static final Pattern TRUNCATED = Pattern.compile("\"truncated\": *true");

  private static final Pattern OME_FILE =
      Pattern.compile("(?:UUID FileName|MetadataFile)=\"([^\"]+)\"");

  /** A gap of fewer bytes only aligns what follows it. */
  static final int PADDING_BYTES = 4;

  private final TiffParser parser;
  private final List<TiffDirectory> pages;
  private final IdentityHashMap<TiffDirectory, TiffImage> images = new IdentityHashMap<>();

  TiffFile(EncodedImage file) throws PermanentFailureException {
    parser = new TiffParser(file);
    pages = parser.pages();
  }

  TiffParser parser() {
    return parser;
  }

  List<TiffDirectory> pages() {
    return pages;
  }

  /** Returns the pages, and then the directories below them that have samples. */
  List<TiffDirectory> imageDirectories() {
    return Stream.concat(
            pages.stream(),
            pages.stream().flatMap(TiffDirectory::descendants).filter(TiffDirectory::isImage))
        .toList();
  }

  TiffImage image(TiffDirectory directory) throws PermanentFailureException {
    TiffImage image = images.get(directory);
    if (image == null) {
      image = new TiffImage(parser, directory);
      images.put(directory, image);
    }
    return image;
  }

  /**
   * Counts the planes of the main chain. ImageJ, MetaMorph and tifffile may give only the first a
   * directory, and store the others right after its samples.
   */
  int planeCount() throws PermanentFailureException {
    TiffDirectory first = pages.get(0);
    String description = description();
    Matcher imageJ = IMAGEJ_PLANES.matcher(description);
    long stk = first.field(STK_PLANES).map(TiffField::count).orElse(1L);
    long claimed = imageJ.lookingAt() ? Math.max(stk, Long.parseLong(imageJ.group(1))) : stk;
    boolean truncated = TRUNCATED.matcher(description).find();
    if (pages.size() > 1 || (claimed <= 1 && !truncated)) {
      return pages.size();
    }
    TiffImage image = image(first);
    if (image.isCompressed()) {
      if (stk > 1) {
        throw parser
            .file()
            .refusal(
                first.offsetOf(STK_PLANES),
                "it is a compressed MetaMorph stack of " + stk + " planes, which is not read");
      }
      return 1;
    }
    int next = parser.covered().nextSetBit(image.end());
    int gap = (next < 0 ? parser.file().bytes().length : next) - image.end();
    int present = 1 + gap / planeBytes(image);
    if (present >= claimed) {
      int planes = truncated ? present : (int) claimed;
      parser.file().checkCount(planes, "planes", image.end());
      return planes;
    }
    // A program that takes one plane out of a stack may leave the stack's description on it.
    if (present == 1 && gap < PADDING_BYTES) {
      return 1;
    }
    throw parser
        .file()
        .refusal(
            image.end() + gap,
            "the TIFF stack is cut short: it has %s of its %s planes".formatted(present, claimed));
  }

  private static int planeBytes(TiffImage image) {
    return IntStream.range(0, image.count()).map(image::size).sum();
  }

  /** Decodes one of the planes that {@link #planeCount} counts. */
  Pixels plane(int index) throws IOException {
    if (index < pages.size()) {
      return image(pages.get(index)).pixels(0);
    }
    TiffImage first = image(pages.get(0));
    return first.pixels(index * planeBytes(first));
  }

  /** Refuses one file of an OME-TIFF set if converting the set would rename the others. */
  void checkLinkedFiles() throws PermanentFailureException {
    String path = parser.file().path();
    Matcher link = OME_FILE.matcher(description());
    while (link.find()) {
      String name = link.group(1);
      if (ImageFormat.byName(name).isPresent()
          && !ImageFormat.TIFF.pathFor(name).equals(name)
          && !("/" + path).endsWith("/" + name)) {
        throw parser
            .file()
            .refusal(
                pages.get(0).offsetOf(TAG_IMAGE_DESCRIPTION),
                "its OME description points at %s, which would not be found once it ends in .tif"
                    .formatted(Printable.of(name)));
      }
    }
  }

  private String description() {
    return pages
        .get(0)
        .field(TAG_IMAGE_DESCRIPTION)
        .map(tag -> new String(tag.textBytes(), UTF_8))
        .orElse("");
  }

  @Override
  public Pixels pixels() throws IOException {
    return plane(0);
  }

  @Override
  public Metadata metadata() throws IOException {
    image(pages.get(0));
    return TiffMetadata.of(parser, pages.get(0));
  }

  @Override
  public long imageCount() throws IOException {
    return (long) planeCount() - pages.size() + imageDirectories().size();
  }

  @Override
  public long distinctImageCount() throws IOException {
    return imageCount()
        - imageDirectories().stream()
            .skip(1)
            .filter(tags -> (tags.number(TAG_NEW_SUBFILE_TYPE, 0) & 1) == 1)
            .count();
  }

  @Override
  public boolean isAlready(ImageFormat format) throws IOException {
    if (format != ImageFormat.TIFF) {
      return false;
    }
    boolean compressed = false;
    for (TiffDirectory directory : imageDirectories()) {
      compressed |= image(directory).isCompressed();
    }
    return !compressed;
  }
}
