package org.freefactory.images;

import java.io.IOException;

/**
 * An image file whose structure has been parsed. Samples are decoded on demand.
 *
 * <p>What cannot be read exactly is refused with a {@code PermanentFailureException}, which has the
 * path, an offset and the cause.
 */
interface ImageFile {
  /** Decodes the first image. */
  Pixels pixels() throws IOException;

  /** All that the file holds besides its samples and their {@link PixelLayout}. */
  Metadata metadata() throws IOException;

  /** Counts pages, planes, the frames of an animation, thumbnails and the levels of a pyramid. */
  default long imageCount() throws IOException {
    return 1;
  }

  /** Counts the first image, and the others that are not marked as smaller copies. */
  default long distinctImageCount() throws IOException {
    return imageCount();
  }

  /** Whether the file already is what converting it to this format should give. */
  boolean isAlready(ImageFormat format) throws IOException;
}
