package org.freefactory.fs;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import org.apache.hadoop.HadoopIllegalArgumentException;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.fs.XAttrSetFlag;
import org.apache.hadoop.security.AccessControlException;
import org.freefactory.keep.Keep;
import org.freefactory.keep.wire.SetExtended;
import org.jspecify.annotations.Nullable;

/** Extended attributes, under the naming rules of HDFS. */
final class ExtendedAttributes {
  private final Keep keep;
  private final Paths paths;

  ExtendedAttributes(Keep keep, Paths paths) {
    this.keep = keep;
    this.paths = paths;
  }

  void set(Path path, String name, byte @Nullable [] value, EnumSet<XAttrSetFlag> flags)
      throws IOException {
    keep.edit(
        new SetExtended(
            paths.toWire(path),
            canonical(name),
            ByteBuffer.wrap(value == null ? new byte[0] : value),
            flags.contains(XAttrSetFlag.CREATE),
            flags.contains(XAttrSetFlag.REPLACE)));
  }

  void remove(Path path, String name) throws IOException {
    keep.edit(new SetExtended(paths.toWire(path), canonical(name), null, true, true));
  }

  Map<String, byte[]> all(Path path) throws IOException {
    Map<String, byte[]> all = new TreeMap<>();
    keep.metadata(paths.toKeep(path))
        .getExtended()
        .forEach(
            (name, value) -> {
              byte[] bytes = new byte[value.remaining()];
              value.get(bytes);
              all.put(name, bytes);
            });
    return all;
  }

  List<String> names(Path path) throws IOException {
    return new ArrayList<>(all(path).keySet());
  }

  byte[] get(Path path, String name) throws IOException {
    return get(path, List.of(name)).values().iterator().next();
  }

  Map<String, byte[]> get(Path path, List<String> names) throws IOException {
    if (names.isEmpty()) {
      throw new HadoopIllegalArgumentException("No attribute of " + path + " was named");
    }
    Map<String, byte[]> all = all(path);
    Map<String, byte[]> wanted = new TreeMap<>();
    for (String name : names) {
      byte[] value = all.get(canonical(name));
      if (value == null) {
        throw new IOException(path + " has no attribute " + name);
      }
      wanted.put(canonical(name), value);
    }
    return wanted;
  }

  private static String canonical(String name) throws IOException {
    int dot = name.indexOf('.');
    String namespace = name.substring(0, Math.max(dot, 0)).toLowerCase(Locale.ROOT);
    if (dot == name.length() - 1 || !namespace.matches("user|trusted|system|security|raw")) {
      throw new HadoopIllegalArgumentException(
          "An attribute's name is 'user.' or 'trusted.' and then some text, not '" + name + "'");
    }
    if (!namespace.matches("user|trusted")) {
      throw new AccessControlException("The attribute namespace '" + namespace + "' is reserved");
    }
    return namespace + name.substring(dot);
  }
}
