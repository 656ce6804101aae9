package org.freefactory.web;

import org.freefactory.settings.Setting;

/** The settings of the web console. */
public final class WebSettings {
  public static final Setting<String> ADDRESS =
      Setting.text(
          "ff.web.address", "127.0.0.1:7488", "The host and port that `ff serve web` listens on.");

  public static final Setting<String> LINK_FILE =
      Setting.text(
          "ff.web.link.file",
          "",
          "A private file, made if it is missing, with the secret of a link that logs in to the console as the user who runs it.");

  private WebSettings() {}
}
