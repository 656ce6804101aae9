package org.freefactory.access;

import org.freefactory.access.Identity.Role;

/** Who may make a call at all. Its handler then checks what the caller may do with it. */
public enum Audience {
  ANYONE,
  USERS,
  SUPERUSERS,
  SERVERS;

  public boolean admits(Identity caller) {
    return switch (this) {
      case ANYONE -> true;
      case USERS -> caller.role() == Role.USER || caller.isSuperuser();
      case SUPERUSERS -> caller.isSuperuser();
      case SERVERS -> caller.role() == Role.SERVER || caller.isSuperuser();
    };
  }
}
