package org.freefactory.distribution;

import static java.util.Comparator.comparingInt;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.freefactory.console.jobs.Outside;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A {@link Newcomer} runs the README's job from the tarball. */
@Tag("slow")
class OnlyAJreIT {
  private static final Path JDKS = Path.of("/usr/lib/jvm");

  @TempDir private Path directory;

  @Test
  void mainJobRunsOnTheJavaOfTheBuild() throws Exception {
    runMainJob(Path.of(System.getProperty("java.home")));
  }

  @Test
  void mainJobRunsOnTheNewestJava() throws Exception {
    Optional<Path> installed;
    try (Stream<Path> jdks = Files.isDirectory(JDKS) ? Files.list(JDKS) : Stream.empty()) {
      installed =
          jdks.filter(jdk -> Files.exists(jdk.resolve("bin/jlink")) && release(jdk) > 17)
              .max(comparingInt(OnlyAJreIT::release));
    }
    Optional<Path> newest =
        Optional.ofNullable(System.getenv("FF_TEST_NEWER_JAVA")).map(Path::of).or(() -> installed);
    Outside.require(
        newest.isPresent(), "a JDK newer than 17, in " + JDKS + " or FF_TEST_NEWER_JAVA");
    runMainJob(newest.orElseThrow());
  }

  private void runMainJob(Path jdk) throws Exception {
    Path ff = Tarball.built().unpack(directory).resolve("bin/ff");
    try (Newcomer user = new Newcomer(directory, jdk, ff)) {
      assertThat(user.types("id -u; command -v javac jar jps mvn || :").result())
          .matches("[1-9]\\d*");
      assertThat(user.types("ff --version").result()).contains("\nJava " + release(jdk));

      user.runsTheMainJob();

      user.awaitArchive();
      assertThat(user.types("find .cache -name '*.jsa'").result()).isNotEmpty();
      assertThat(user.types("ff hadoop fs -test -d / 2>&1").result()).isEmpty();
      assertThat(user.types("cat .free-factory/logs/*.out").result())
          .doesNotContain("restricted method", "sun.misc.Unsafe");
    }
  }

  private static int release(Path jdk) {
    try {
      Matcher version =
          Pattern.compile("JAVA_VERSION=\"(\\d+)")
              .matcher(Files.readString(jdk.resolve("release")));
      return version.find() ? Integer.parseInt(version.group(1)) : 0;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
