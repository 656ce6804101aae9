package org.freefactory.console;

import static java.util.Comparator.comparing;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import org.apache.hadoop.conf.Configuration;
import org.freefactory.console.doctor.SettingsCheck;
import org.freefactory.rpc.RpcSettings;
import org.freefactory.settings.Setting;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** Holds the settings page and {@code conf/} to the {@link Setting} constants of all modules. */
class SettingsTest {
  private static final Path ROOT = TestSources.ROOT;

  private static final String TABLE = "| Setting | Default | Meaning |\n|---|---|---|\n";
  private static final List<Setting<?>> DECLARED = new ArrayList<>();

  @BeforeAll
  static void findSettings() throws IOException, ReflectiveOperationException {
    for (String name : classesThatDeclareSettings()) {
      for (Field field : Class.forName(name).getDeclaredFields()) {
        if (field.getType() == Setting.class && Modifier.isStatic(field.getModifiers())) {
          field.setAccessible(true);
          DECLARED.add((Setting<?>) field.get(null));
        }
      }
    }
    DECLARED.sort(comparing(Setting::name));
    assertThat(DECLARED).contains(RpcSettings.CONTROLLERS);
  }

  private static List<String> classesThatDeclareSettings() throws IOException {
    return TestSources.main().stream()
        .map(TestSources::className)
        .filter(name -> name.endsWith("Settings"))
        .toList();
  }

  @Test
  void eachIsDeclaredOnceWithAValidDefault() {
    assertThat(DECLARED)
        .extracting(Setting::name)
        .doesNotHaveDuplicates()
        .allMatch(name -> name.matches("(keep|ff)(\\.[a-z0-9-]+)+"));
    assertThat(DECLARED)
        .allSatisfy(setting -> assertThat(setting.from(new Configuration(false))).isNotNull());
  }

  @Test
  void doctorKnowsThemAll() {
    assertThat(SettingsCheck.known()).containsExactlyInAnyOrderElementsOf(DECLARED);
  }

  @Test
  void pageListsThemAll() throws IOException {
    Path page = ROOT.resolve("docs/settings.md");
    String text = Files.readString(page);
    String expected =
        text.substring(0, text.indexOf(TABLE))
            + DECLARED.stream().map(SettingsTest::row).collect(joining("", TABLE, ""));
    if (Boolean.getBoolean("settings.write")) {
      Files.writeString(page, expected);
    }

    assertThat(page)
        .as("mvn -Dquick -pl console -am test -Dtest=SettingsTest -Dsettings.write renews it")
        .hasContent(expected);
  }

  private static String row(Setting<?> setting) {
    return "| `%s` | %s | %s |\n"
        .formatted(
            setting.name(),
            setting.defaultText().isEmpty() ? "" : "`" + setting.defaultText() + "`",
            setting.description().replace("|", "\\|"));
  }

  @Test
  void exampleConfigurationUsesDeclaredSettingsWithValidValues() throws IOException {
    List<MatchResult> examples =
        Pattern.compile("<name>((?:keep|ff)\\.[^<]*)</name>\\s*<value>([^<]*)</value>")
            .matcher(Files.readString(ROOT.resolve("conf/core-site.xml")))
            .results()
            .toList();

    assertThat(examples).isNotEmpty();
    for (MatchResult example : examples) {
      String name = example.group(1).replaceFirst("^(keep\\.controllers)\\..*", "$1");
      Configuration configuration = new Configuration(false);
      configuration.set(name, example.group(2));
      assertThat(DECLARED)
          .as(name)
          .filteredOn(setting -> setting.name().equals(name))
          .singleElement()
          .satisfies(setting -> assertThat(setting.from(configuration)).isNotNull());
    }
  }
}
