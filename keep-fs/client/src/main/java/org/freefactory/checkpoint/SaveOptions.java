package org.freefactory.checkpoint;

import org.freefactory.keep.Retention;
import org.jspecify.annotations.Nullable;

/**
 * How a checkpoint is saved.
 *
 * @param retention null to leave the name's as it is
 * @param members how many names in the same directory make up its set; 0 if it is in none
 */
public record SaveOptions(Chunking chunking, @Nullable Retention retention, int members) {
  public static final SaveOptions DEFAULT = new SaveOptions(Chunking.DEFAULT, null, 0);
}
