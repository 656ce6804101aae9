package org.freefactory.upkeep;

import org.freefactory.blocks.Server;

/**
 * A copy of a block, as a server listed it.
 *
 * @param stamp changes with every write
 * @param age the milliseconds since its latest write, by the server's clock
 */
record Copy(Server server, boolean durable, long stamp, long age) {}
