package org.freefactory.access;

import java.util.List;
import org.freefactory.settings.Setting;

/** How clients and servers prove who they are to each other. */
public final class AccessSettings {
  /** How a controller learns who is calling. */
  public enum Authentication {
    SIMPLE,
    TOKEN,
    KERBEROS
  }

  public static final Setting<Authentication> AUTHENTICATION =
      Setting.choice(
          "keep.authentication",
          Authentication.SIMPLE,
          "How servers learn who is calling: simple believes the caller, token asks for a token, and kerberos takes a ticket or a token.");

  public static final Setting<String> TOKEN_FILE =
      Setting.text(
          "keep.token.file",
          "",
          "A private file with the token of this user or server. A controller makes its own if it is missing. For keep://NAME/ paths, set keep.token.file.NAME.");

  public static final Setting<Boolean> TLS =
      Setting.flag(
          "keep.tls",
          "false",
          "Whether servers and jobs' masters speak HTTPS. Servers take their keys from ssl-server.xml, and everyone their trust from ssl-client.xml.");

  public static final Setting<List<String>> TRUSTED =
      Setting.list(
          "keep.tls.trusted",
          "",
          "Certificates in Base64 to trust in place of those of ssl-client.xml. A job sets this for its containers.");

  public static final Setting<Boolean> TRUST_NETWORK =
      Setting.flag(
          "keep.insecure.trust.the.network",
          "false",
          "Whether servers may listen, and clients send tokens and passes, beyond loopback without TLS; and whether a server may listen there although keep.authentication is simple. Whoever is on the network can then be anyone.");

  private AccessSettings() {}
}
