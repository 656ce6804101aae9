package org.freefactory.launch;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.zip.ZipOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class BundleTest {
  private static final String MANIFEST = "META-INF/MANIFEST.MF";
  private static final String MULTI_RELEASE = "Manifest-Version: 1.0\nMulti-Release: true\n";

  @TempDir Path directory;

  @Test
  void onlyNeighbouringLibrariesAreJoined() throws IOException {
    Path first = jar("a/A", "");
    Path second = jar("b/B", "");
    Path signed = jar("META-INF/KEY.SF", "");
    Path third = jar("c/C", "");
    Path own = jar("org/freefactory/F", "");
    Path text = Files.writeString(directory.resolve("notes"), "no jar");

    assertThat(Bundle.group(List.of(first, second, signed, third, own, directory, text)))
        .containsExactly(
            List.of(first, second),
            List.of(signed),
            List.of(third),
            List.of(own),
            List.of(directory),
            List.of(text));
  }

  @Test
  void firstEntryOfANameCountsAndServicesAreJoined() throws IOException {
    Path bundle =
        bundle(
            jar("same", "1", "META-INF/services/S", "One"),
            jar("same", "2", "own", "3", "META-INF/services/S", "Two"));

    assertThat(resource(bundle, "same")).isEqualTo("1");
    assertThat(resource(bundle, "own")).isEqualTo("3");
    assertThat(resource(bundle, "META-INF/services/S")).isEqualTo("One\nTwo\n");
  }

  @Test
  void entriesForLaterJavaCountWhereTheyDidBefore() throws IOException {
    String later = "META-INF/versions/11/";
    Path bundle =
        bundle(
            jar("a", "plain", later + "a", "not declared", "b", "earlier jar"),
            jar(MANIFEST, MULTI_RELEASE, later + "b", "hidden", "c", "old", later + "c", "new"));

    assertThat(resource(bundle, "a")).isEqualTo("plain");
    assertThat(resource(bundle, "b")).isEqualTo("earlier jar");
    assertThat(resource(bundle, "c")).isEqualTo("new");
  }

  @Test
  void packageKeepsTheVersionOfItsOwnJar() throws Exception {
    Class<?> versioned = org.apache.commons.io.IOUtils.class;
    Path library = Path.of(versioned.getProtectionDomain().getCodeSource().getLocation().toURI());
    Path bundle =
        bundle(jar(MANIFEST, "Implementation-Version: other\n", "a/A.class", ""), library);

    try (URLClassLoader loader = new URLClassLoader(new URL[] {bundle.toUri().toURL()}, null)) {
      assertThat(loader.loadClass(versioned.getName()).getPackage().getImplementationVersion())
          .isNotNull()
          .isEqualTo(versioned.getPackage().getImplementationVersion());
    }
  }

  private Path jar(String... namesAndTexts) throws IOException {
    Path jar = Files.createTempFile(directory, "library", ".jar");
    try (ZipOutputStream zip = new ZipOutputStream(Files.newOutputStream(jar))) {
      for (int i = 0; i < namesAndTexts.length; i += 2) {
        Jars.add(zip, namesAndTexts[i], namesAndTexts[i + 1].getBytes(UTF_8));
      }
    }
    return jar;
  }

  private Path bundle(Path... jars) throws IOException {
    Path bundle = directory.resolve("bundle.jar");
    try (OutputStream out = Files.newOutputStream(bundle)) {
      Bundle.write(List.of(jars), out);
    }
    return bundle;
  }

  private static String resource(Path jar, String name) throws IOException {
    try (URLClassLoader loader = new URLClassLoader(new URL[] {jar.toUri().toURL()}, null);
        InputStream in = loader.getResourceAsStream(name)) {
      return new String(in.readAllBytes(), UTF_8);
    }
  }
}
