package org.freefactory.console.doctor;

import static java.util.Comparator.comparingInt;
import static org.freefactory.console.doctor.Finding.Topic.CONFIGURATION;

import java.lang.reflect.Field;
import java.util.ArrayList;
import java.util.List;
import java.util.TreeSet;
import org.apache.commons.text.similarity.LevenshteinDistance;
import org.apache.hadoop.conf.Configuration;
import org.freefactory.access.AccessSettings;
import org.freefactory.accounts.AccountSettings;
import org.freefactory.blocks.BlockSettings;
import org.freefactory.blocks.RemoteSettings;
import org.freefactory.blockserver.ServerSettings;
import org.freefactory.catalog.CatalogSettings;
import org.freefactory.controller.ControllerSettings;
import org.freefactory.job.JobSettings;
import org.freefactory.keep.GarbageSettings;
import org.freefactory.local.ZooKeeperSettings;
import org.freefactory.rpc.LimitSettings;
import org.freefactory.rpc.RpcSettings;
import org.freefactory.settings.Setting;
import org.freefactory.signing.SigningSettings;
import org.freefactory.upkeep.UpkeepSettings;
import org.freefactory.web.WebSettings;

/** Judges the settings by themselves, without asking any server. */
public final class SettingsCheck {
  private static final List<Class<?>> DECLARERS =
      List.of(
          AccessSettings.class,
          AccountSettings.class,
          BlockSettings.class,
          CatalogSettings.class,
          ControllerSettings.class,
          GarbageSettings.class,
          JobSettings.class,
          LimitSettings.class,
          RemoteSettings.class,
          RpcSettings.class,
          ServerSettings.class,
          SigningSettings.class,
          UpkeepSettings.class,
          WebSettings.class,
          ZooKeeperSettings.class);

  /** A name that takes more edits than this to become a setting's is no slip of the pen. */
  private static final int NEAR = 3;

  private SettingsCheck() {}

  /** Returns every setting of the product. */
  public static List<Setting<?>> known() {
    List<Setting<?>> settings = new ArrayList<>();
    for (Class<?> declarer : DECLARERS) {
      for (Field field : declarer.getFields()) {
        try {
          if (field.get(null) instanceof Setting<?> setting) {
            settings.add(setting);
          }
        } catch (IllegalAccessException e) {
          throw new LinkageError(field + " is not public", e);
        }
      }
    }
    return settings;
  }

  static List<Finding> malformed(Configuration configuration) {
    List<Finding> findings = new ArrayList<>();
    for (Setting<?> setting : known()) {
      try {
        setting.from(configuration);
      } catch (IllegalArgumentException e) {
        findings.add(
            CONFIGURATION.problem(
                Finding.reason(e), "Correct it, and run 'ff doctor' again for the other checks."));
      }
    }
    return findings;
  }

  /** Finds what is well formed, and yet unlikely to be meant. */
  static List<Finding> doubtful(Configuration configuration) {
    List<Finding> findings = new ArrayList<>();
    List<String> names = known().stream().map(Setting::name).toList();
    for (String name : new TreeSet<>(configuration.getValByRegex("^(keep|ff)\\.").keySet())) {
      if (!names.contains(name)
          && !name.startsWith(RpcSettings.CONTROLLERS + ".")
          && !name.startsWith(AccessSettings.TOKEN_FILE + ".")) {
        findings.add(CONFIGURATION.warning("There is no setting " + name, nearest(name, names)));
      }
    }
    if (AccessSettings.TRUST_NETWORK.from(configuration)) {
      if (AccessSettings.AUTHENTICATION.from(configuration)
          == AccessSettings.Authentication.SIMPLE) {
        findings.add(
            CONFIGURATION.warning(
                "Whoever reaches a server can act as any user",
                "Set " + AccessSettings.AUTHENTICATION + " to token or kerberos."));
      } else if (!AccessSettings.TLS.from(configuration)) {
        findings.add(
            CONFIGURATION.warning(
                "Tokens and data cross the network in the clear",
                "Set " + AccessSettings.TLS + ", unless you trust the network."));
      }
    }
    return findings.isEmpty()
        ? List.of(CONFIGURATION.ok("All settings are known and well formed"))
        : findings;
  }

  private static String nearest(String name, List<String> names) {
    LevenshteinDistance edits = LevenshteinDistance.getDefaultInstance();
    return names.stream()
        .filter(other -> edits.apply(name, other) <= NEAR)
        .min(comparingInt(other -> edits.apply(name, other)))
        .map(other -> "Did you mean " + other + "?")
        .orElse("It has no effect. Remove it.");
  }
}
