package org.freefactory.scheduler;

/** Where a worker runs, or a block is kept. */
public record Place(String host, String rack) {}
