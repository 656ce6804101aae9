package org.freefactory.keep;

import java.time.Instant;

/**
 * What a local file or directory carries into Keep and out again. Times keep their milliseconds.
 *
 * @param mode the permission bits, such as {@code 0755}
 */
public record FileAttributes(int mode, Instant modified) {}
