package org.freefactory.accounts;

import java.time.Duration;
import java.util.List;
import org.freefactory.settings.Setting;

/** Whom servers let in, and as what. */
public final class AccountSettings {
  public static final Setting<String> SUPERUSER_GROUP =
      Setting.text(
          "keep.superuser.group",
          "supergroup",
          "The group whose members pass every check, as the user who runs the controller does.");

  public static final Setting<List<String>> SERVER_USERS =
      Setting.list(
          "keep.server.users",
          "",
          "The Kerberos users, besides superusers, that block servers may run as. They have no rights in the tree.");

  public static final Setting<List<String>> CLIENTS =
      Setting.list(
          "keep.allowed.clients",
          "*",
          "The hosts, addresses and IPv4 ranges that users may call the controller and the block servers from.");

  public static final Setting<List<String>> SERVERS =
      Setting.list(
          "keep.allowed.servers",
          "*",
          "The hosts, addresses and IPv4 ranges that block servers may join from.");

  public static final Setting<String> PRINCIPAL =
      Setting.text(
          "keep.kerberos.principal",
          "",
          "The principal that a server logs in as, such as keep/_HOST@LAB.ORG.");

  public static final Setting<String> KEYTAB =
      Setting.text("keep.kerberos.keytab", "", "The keytab that has that principal.");

  public static final Setting<Duration> RENEWAL =
      Setting.duration(
          "keep.delegation.renewal",
          "1d",
          "How long a delegation token lasts unless it is renewed.");

  public static final Setting<Duration> LIFE =
      Setting.duration(
          "keep.delegation.life", "7d", "How long a delegation token lasts at most, and so a job.");

  private AccountSettings() {}
}
