package org.freefactory.launch;

import java.io.BufferedOutputStream;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.jar.Attributes;
import java.util.jar.JarFile;
import java.util.stream.Stream;
import java.util.zip.Deflater;
import java.util.zip.ZipOutputStream;
import org.apache.commons.io.output.CloseShieldOutputStream;
import org.freefactory.blocks.ContentOutputStream;
import org.freefactory.blocks.Storage;
import org.freefactory.job.Fingerprint;
import org.freefactory.job.JobRecord;
import org.freefactory.keep.CreateOptions;
import org.freefactory.keep.Entry;
import org.freefactory.keep.Keep;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.TreePath;

/** This JVM's class path as one zip file of jars in Keep: what the containers of its jobs run. */
public final class RuntimeArchive {
  private RuntimeArchive() {}

  /**
   * Stores the archive, unless the sizes and times of the files show that it is stored.
   *
   * @param life how long it is kept for later jobs, if none uses it
   */
  public static FileContent store(Keep keep, Duration life) throws IOException {
    List<Path> classPath = classPath();
    TreePath build = JobRecord.root(keep).resolve(TreePath.of(".runtimes", fingerprint(classPath)));
    keep.mkdirs(build, JobRecord.PRIVATE);
    keep.expire(build, Instant.now().plus(life));
    TreePath path = build.child("runtime.zip");
    Optional<Entry> stored = keep.find(path, 0, Entry.Detail.CONTENT);
    if (stored.isPresent()) {
      return stored.get().content();
    }
    try (ContentOutputStream out = keep.blocks().create(Storage.DURABLE)) {
      try (ZipOutputStream zip =
          new ZipOutputStream(new BufferedOutputStream(CloseShieldOutputStream.wrap(out)))) {
        zip.setLevel(Deflater.NO_COMPRESSION);
        addAll(zip, Bundle.group(classPath));
      }
      FileContent archive = out.finish();
      keep.graft(path, archive, CreateOptions.OVERWRITE);
      return archive;
    }
  }

  private static void addAll(ZipOutputStream zip, List<List<Path>> groups) throws IOException {
    for (int i = 0; i < groups.size(); i++) {
      List<Path> group = groups.get(i);
      if (group.size() == 1) {
        String name = i + "-" + group.get(0).getFileName();
        Jars.add(zip, name.replaceAll("[^\\w.-]", "_"), Jars.read(group.get(0)));
      } else {
        Jars.begin(zip, i + "-libraries.jar");
        Bundle.write(group, zip);
        zip.closeEntry();
      }
    }
  }

  private static List<Path> classPath() throws IOException {
    List<Path> entries = new ArrayList<>();
    for (String entry : System.getProperty("java.class.path").split(File.pathSeparator, -1)) {
      if (!entry.isEmpty() && Files.exists(Path.of(entry))) {
        entries.add(Path.of(entry).toRealPath());
      }
    }
    if (entries.size() == 1 && Files.isRegularFile(entries.get(0))) {
      entries.addAll(namedInManifest(entries.get(0)));
    }
    // A directory of settings may hold secrets, and the job gets its settings another way.
    entries.removeIf(entry -> Files.exists(entry.resolve("core-site.xml")));
    return entries;
  }

  private static List<Path> namedInManifest(Path jar) throws IOException {
    try (JarFile file = new JarFile(jar.toFile())) {
      return Optional.ofNullable(file.getManifest())
          .map(manifest -> manifest.getMainAttributes().getValue(Attributes.Name.CLASS_PATH))
          .stream()
          .flatMap(urls -> Stream.of(urls.strip().split(" +")))
          .map(url -> Path.of(jar.toUri().resolve(url)))
          .filter(Files::exists)
          .toList();
    }
  }

  private static String fingerprint(List<Path> classPath) throws IOException {
    Fingerprint fingerprint = new Fingerprint();
    for (Path entry : classPath) {
      for (Path path : Jars.contents(entry)) {
        BasicFileAttributes file = Files.readAttributes(path, BasicFileAttributes.class);
        fingerprint.add(path).add(file.size()).add(file.lastModifiedTime().toMillis());
      }
    }
    return fingerprint.finish();
  }
}
