package org.freefactory.scheduler;

import java.util.List;
import org.freefactory.buckets.Pieces;

/** What other steps can notice of a step's success: what it queued, and wrote to buckets. */
public record Success<W>(List<NewStep<W>> queued, Pieces pieces) {}
