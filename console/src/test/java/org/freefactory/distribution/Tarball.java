package org.freefactory.distribution;

import static org.freefactory.console.TestInstallation.TARGET;

import java.io.IOException;
import java.io.Reader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Properties;
import org.freefactory.console.TestProcess;
import org.freefactory.console.jobs.Outside;

/** The distribution that this build has made. */
record Tarball(Path file, String version) {
  static Tarball built() throws IOException {
    Properties module = new Properties();
    try (Reader in = Files.newBufferedReader(TARGET.resolve("maven-archiver/pom.properties"))) {
      module.load(in);
    }
    String version = module.getProperty("version");
    Path file = TARGET.resolve("free-factory-" + version + ".tar.gz");
    Outside.require(Files.exists(file), "the tarball, which -Dquick leaves out");
    return new Tarball(file, version);
  }

  /** Unpacks it read-only, below a name with a space, and returns the directory above bin/. */
  Path unpack(Path directory) throws IOException, InterruptedException {
    Path parent = Files.createDirectory(directory.resolve("our programs"));
    String script = "tar xpzf \"$0\" -C \"$1\" && chmod -R a-w \"$1\"";
    new TestProcess(directory, Map.of(), "sh", "-c", script, file, parent).outcome().result();
    return parent.resolve("free-factory-" + version);
  }
}
