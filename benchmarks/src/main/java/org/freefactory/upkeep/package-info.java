/** The benchmark of planning. It shares the server's package, whose planner is not public. */
package org.freefactory.upkeep;
