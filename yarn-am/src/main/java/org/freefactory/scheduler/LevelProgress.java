package org.freefactory.scheduler;

/** How many of one level's steps are in each state. */
public record LevelProgress(int level, int done, int running, int waiting, int failed) {}
