package org.freefactory.web.page;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.net.URLDecoder;
import java.net.URLEncoder;
import java.util.List;
import java.util.stream.Stream;
import org.freefactory.manifest.TreePath;

/** The console's addresses. Any name survives the way through them. */
public final class Links {
  private Links() {}

  /** Returns a section's address for a path, with parameters as names and values in turn. */
  public static String to(String section, TreePath path, Object... parameters) {
    StringBuilder link = new StringBuilder("/" + section);
    path.names().forEach(name -> link.append('/').append(encode(name)));
    char separator = '?';
    for (int i = 0; i < parameters.length; i += 2) {
      if (!parameters[i + 1].toString().isEmpty()) {
        link.append(separator)
            .append(parameters[i])
            .append('=')
            .append(encode(parameters[i + 1].toString()));
        separator = '&';
      }
    }
    return link.toString();
  }

  public static String data(TreePath path) {
    return to("data", path);
  }

  public static String key(String key) {
    return data(TreePath.of(key));
  }

  public static String job(String owner, String id) {
    return to("jobs", TreePath.of(owner, id));
  }

  /** Leaves only what needs no quoting in a URL, a header or a shell. */
  public static String encode(String text) {
    return URLEncoder.encode(text, UTF_8).replace("+", "%20").replace("*", "%2A");
  }

  /** Reads the names of a path as it was sent, in which a plus is a plus. */
  static List<String> decode(String raw) {
    return Stream.of(raw.split("/", -1))
        .filter(name -> !name.isEmpty())
        .map(name -> URLDecoder.decode(name.replace("+", "%2B"), UTF_8))
        .toList();
  }
}
