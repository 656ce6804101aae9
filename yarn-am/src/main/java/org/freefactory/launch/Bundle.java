package org.freefactory.launch;

import java.io.BufferedOutputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.jar.Attributes;
import java.util.jar.JarFile;
import java.util.jar.Manifest;
import java.util.regex.Pattern;
import java.util.zip.ZipEntry;
import java.util.zip.ZipException;
import org.apache.commons.compress.archivers.zip.ZipArchiveEntry;
import org.apache.commons.compress.archivers.zip.ZipArchiveOutputStream;
import org.apache.commons.compress.archivers.zip.ZipFile;
import org.apache.commons.io.output.CloseShieldOutputStream;
import org.jspecify.annotations.Nullable;

/**
 * Neighbours on a class path, as one jar. A JVM keeps each of its jars open, and each process that
 * it starts has to close them all: with two hundred, that takes longer than a quick command runs.
 *
 * <p>Of two entries with one name the first is kept, but lists of services are joined, and each
 * package keeps the name and version that its own jar gave it. Entries are copied as they are,
 * without being compressed again.
 */
final class Bundle {
  private static final String SERVICES = "META-INF/services/";
  private static final String VERSIONS = "META-INF/versions/";
  private static final Pattern SIGNATURE = Pattern.compile("META-INF/[^/]*\\.SF");

  /** What a {@link Package} tells. Some libraries write that into their output. */
  private static final List<Attributes.Name> DESCRIPTIONS =
      List.of(
          Attributes.Name.IMPLEMENTATION_TITLE,
          Attributes.Name.IMPLEMENTATION_VENDOR,
          Attributes.Name.IMPLEMENTATION_VERSION,
          Attributes.Name.SPECIFICATION_TITLE,
          Attributes.Name.SPECIFICATION_VENDOR,
          Attributes.Name.SPECIFICATION_VERSION);

  private final ZipArchiveOutputStream out;
  private final Manifest manifest = new Manifest();
  private final Map<String, Path> sources = new HashMap<>();
  private final Map<String, ByteArrayOutputStream> services = new TreeMap<>();

  private Bundle(ZipArchiveOutputStream out) {
    this.out = out;
  }

  /** Cuts a class path, in its order, into runs of libraries and entries that must stay alone. */
  static List<List<Path>> group(List<Path> classPath) throws IOException {
    List<List<Path>> groups = new ArrayList<>();
    boolean open = false;
    for (Path entry : classPath) {
      boolean library = isPlainLibrary(entry);
      if (!library || !open) {
        groups.add(new ArrayList<>());
      }
      groups.get(groups.size() - 1).add(entry);
      open = library;
    }
    return groups;
  }

  /** A signature covers one jar, and a function that ships is known by the key of its own. */
  private static boolean isPlainLibrary(Path entry) throws IOException {
    if (!Files.isRegularFile(entry)) {
      return false;
    }
    try (JarFile jar = new JarFile(entry.toFile(), false)) {
      return jar.stream()
          .map(ZipEntry::getName)
          .noneMatch(
              name -> name.startsWith("org/freefactory/") || SIGNATURE.matcher(name).matches());
    } catch (ZipException notAJar) {
      return false;
    }
  }

  /** Writes the jars as one, and leaves the stream open. */
  static void write(List<Path> jars, OutputStream target) throws IOException {
    try (ZipArchiveOutputStream out =
        new ZipArchiveOutputStream(
            new BufferedOutputStream(CloseShieldOutputStream.wrap(target), 64 << 10))) {
      Bundle bundle = new Bundle(out);

      for (Path jar : jars) {
        bundle.add(jar);
      }
      for (Map.Entry<String, ByteArrayOutputStream> service : bundle.services.entrySet()) {
        bundle.add(service.getKey(), service.getValue().toByteArray());
      }
      bundle.addManifest();
    }
  }

  private void add(Path jar) throws IOException {
    try (JarFile plain = new JarFile(jar.toFile(), false);
        ZipFile raw = ZipFile.builder().setPath(jar).setIgnoreLocalFileHeader(true).get()) {
      for (ZipArchiveEntry entry : Collections.list(raw.getEntries())) {
        String name = entry.getName();
        if (name.startsWith(SERVICES) && !entry.isDirectory()) {
          ByteArrayOutputStream list =
              services.computeIfAbsent(name, absent -> new ByteArrayOutputStream());
          try (InputStream in = raw.getInputStream(entry)) {
            in.transferTo(list);
          }
          list.write('\n');
        } else if (counts(name, jar, plain) && sources.putIfAbsent(name, jar) == null) {
          ZipArchiveEntry copy = timeless(name);
          copy.setMethod(entry.getMethod());
          copy.setCrc(entry.getCrc());
          copy.setSize(entry.getSize());
          copy.setCompressedSize(entry.getCompressedSize());
          out.addRawArchiveEntry(copy, raw.getRawInputStream(entry));
          if (name.endsWith(".class") && !name.startsWith(VERSIONS)) {
            describe(name.substring(0, name.lastIndexOf('/') + 1), plain.getManifest());
          }
        }
      }
    }
  }

  private void describe(String packagePath, @Nullable Manifest own) {
    if (own == null || packagePath.isEmpty() || manifest.getAttributes(packagePath) != null) {
      return;
    }
    Attributes section = own.getEntries().getOrDefault(packagePath, new Attributes());
    Attributes kept = new Attributes();
    for (Attributes.Name name : DESCRIPTIONS) {
      Object value = section.getOrDefault(name, own.getMainAttributes().get(name));
      if (value != null) {
        kept.put(name, value);
      }
    }
    if (!kept.isEmpty()) {
      manifest.getEntries().put(packagePath, kept);
    }
  }

  private void addManifest() throws IOException {
    manifest.getMainAttributes().put(Attributes.Name.MANIFEST_VERSION, "1.0");
    manifest.getMainAttributes().put(Attributes.Name.MULTI_RELEASE, "true");
    ByteArrayOutputStream text = new ByteArrayOutputStream();
    manifest.write(text);
    add(JarFile.MANIFEST_NAME, text.toByteArray());
  }

  /** An entry for a later Java must not take the place of an earlier jar's plain one. */
  private boolean counts(String name, Path jar, JarFile plain) {
    if (name.startsWith(VERSIONS)) {
      String plainName = name.substring(name.indexOf('/', VERSIONS.length()) + 1);
      return plain.isMultiRelease() && sources.getOrDefault(plainName, jar).equals(jar);
    }
    return !name.equalsIgnoreCase(JarFile.MANIFEST_NAME) && !name.equals("META-INF/INDEX.LIST");
  }

  private void add(String name, byte[] content) throws IOException {
    out.putArchiveEntry(timeless(name));
    out.write(content);
    out.closeArchiveEntry();
  }

  private static ZipArchiveEntry timeless(String name) {
    ZipArchiveEntry entry = new ZipArchiveEntry(name);
    entry.setTime(Jars.NO_TIME.atZone(ZoneId.systemDefault()).toInstant().toEpochMilli());
    return entry;
  }
}
