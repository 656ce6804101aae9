package org.freefactory.local;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.TreeMap;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.http.HtmlQuoting;

/**
 * One Hadoop configuration file that is written at every start, and that the user may edit too. A
 * hidden copy of what was last suggested tells the user's values from ours.
 */
final class SiteFile {
  private static final String HEADER =
      """
      <?xml version="1.0" encoding="UTF-8"?>
      <!-- Written at each start. Properties that you add or change are kept, except addresses. -->
      <configuration>
      """;

  private final String name;
  private final Map<String, String> suggested = new TreeMap<>();
  private final Map<String, String> fixed = new TreeMap<>();

  SiteFile(String name) {
    this.name = name;
  }

  /** Sets a property, unless the user has. */
  SiteFile suggest(Object property, Object value) {
    suggested.put(property.toString(), value.toString());
    return this;
  }

  /** Sets a property that the cluster cannot work without. */
  SiteFile fix(Object property, Object value) {
    fixed.put(property.toString(), value.toString());
    return this;
  }

  void writeTo(Path directory) throws IOException {
    Path file = directory.resolve(name);
    Path lastSuggested = directory.resolve("." + name + ".suggested");
    Map<String, String> edited = read(file);
    edited.entrySet().removeAll(read(lastSuggested).entrySet());

    Map<String, String> values = new TreeMap<>(suggested);
    values.putAll(edited);
    values.putAll(fixed);
    AtomicFile.write(file, xml(values));
    AtomicFile.write(lastSuggested, xml(suggested));
  }

  private static Map<String, String> read(Path file) throws IOException {
    Map<String, String> values = new TreeMap<>();
    if (Files.exists(file)) {
      Configuration configuration = new Configuration(false);
      configuration.addResource(file.toUri().toURL());
      ConfigurationDirectory.parse(configuration, file);
      configuration.forEach(property -> values.put(property.getKey(), property.getValue()));
    }
    return values;
  }

  private static String xml(Map<String, String> values) {
    StringBuilder text = new StringBuilder(HEADER);
    values.forEach(
        (property, value) ->
            text.append("  <property>\n    <name>")
                .append(HtmlQuoting.quoteHtmlChars(property))
                .append("</name>\n    <value>")
                .append(HtmlQuoting.quoteHtmlChars(value))
                .append("</value>\n  </property>\n"));
    return text.append("</configuration>\n").toString();
  }
}
