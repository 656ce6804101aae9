package org.freefactory.upkeep;

/**
 * What is wanted at and below one path, and what the servers held just afterwards.
 *
 * @param raises the tree's count of edits that raise copies, from before it was read
 */
record Survey(Inventory inventory, Situation situation, Demand.Summary demand, long raises) {}
