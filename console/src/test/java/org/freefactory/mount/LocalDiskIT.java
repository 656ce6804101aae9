package org.freefactory.mount;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.io.OutputStream;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.freefactory.console.TestProcess;
import org.freefactory.console.jobs.Outside;
import org.freefactory.controller.Probe;
import org.freefactory.keep.Keep;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Programs get from the mounts {@code a} and {@code b} of one home what a local disk gives. */
class LocalDiskIT {
  @TempDir private static Path directory;
  private static TestMounts mounts;
  private static Keep ann;

  @BeforeAll
  static void start() throws Exception {
    Outside.installed("/usr/bin/python3", "python3");
    mounts = new TestMounts(directory);
    ann = mounts.ann;
    mounts.mount("a", "--root", ".");
    mounts.mount("b", "--root", ".");
  }

  @AfterAll
  static void stop() throws Exception {
    if (mounts != null) {
      mounts.close();
    }
  }

  private static String bash(String script) throws Exception {
    return Outside.bash(directory, script).strip();
  }

  private static String python(String script) throws Exception {
    return bash("timeout 100 /usr/bin/python3 - <<'END'\nimport mmap, os\n" + script + "END");
  }

  private static void compare(int seed, int steps) throws Exception {
    Path script = Path.of(LocalDiskIT.class.getResource("compare.py").toURI());
    assertThat(
            bash(
                "mkdir local%1$d a/%1$d; timeout 140 /usr/bin/python3 '%3$s' %1$d %2$d local%1$d a/%1$d b/%1$d"
                    .formatted(seed, steps, script)))
        .isEqualTo(steps + " steps agree");
  }

  @Test
  void seededOperationsGiveWhatALocalDirectoryGives() throws Exception {
    compare(1, 300);
  }

  @Tag("slow")
  @ParameterizedTest
  @ValueSource(ints = {2, 3})
  void longSequencesDoToo(int seed) throws Exception {
    compare(seed, 1500);
  }

  @ParameterizedTest
  @ValueSource(strings = {"a a a a", "a a b b"})
  void parallelAppendsKeepEveryLine(String places) throws Exception {
    String log = "log-" + places.replace(" ", "");
    bash(
        """
        for place in %s; do
          writer=$((writer + 1))
          for line in $(seq 8); do echo $writer.$line >> $place/%s; done &
        done
        wait
        """
            .formatted(places, log));

    assertThat(Probe.read(ann, log).lines()).hasSize(32).doesNotHaveDuplicates();
  }

  @Test
  void mappedPageOfAFileOpenedForAppendingStaysInItsPlace() throws Exception {
    Probe.write(ann, "mapped", "0123456789");
    python(
        """
        file = os.open('a/mapped', os.O_RDWR | os.O_APPEND)
        with mmap.mmap(file, 10) as pages:
            pages[2:4] = b'xx'
        os.write(file, b'!')
        os.close(file)
        """);

    assertThat(Probe.read(ann, "mapped")).isEqualTo("01xx456789!");
  }

  @ParameterizedTest
  @ValueSource(ints = {10, 900_000})
  void readersOfAReplacedFileEachGetOneWholeVersion(int length) throws Exception {
    assertThat(
            python(
                """
                def put(data):
                    with open('b/replaced', 'wb') as out:
                        out.write(data)
                old, new = b'o' * 300000, b'n' * %d
                put(old)
                earlier = open('a/replaced', 'rb', 0)
                pages = mmap.mmap(earlier.fileno(), 0, prot=mmap.PROT_READ)
                put(new)
                print(open('a/replaced', 'rb').read() == new, os.stat('a/replaced').st_size == len(new))
                print(earlier.read() == old, pages[:] == old, os.fstat(earlier.fileno()).st_size)
                """
                    .formatted(length)))
        .isEqualTo("True True\nTrue True 300000");
  }

  @Test
  void readerNeverGetsAPartWhileAFileIsReplacedAgainAndAgain() throws Exception {
    assertThat(
            python(
                """
                from concurrent.futures import ThreadPoolExecutor
                versions = [bytes([65 + n]) * (7 + n % 3 * 5000) for n in range(16)]
                def replace(some):
                    for n, data in enumerate(some):
                        place = 'ab'[n % 2]
                        with open(place + '/next', 'wb') as out:
                            out.write(data)
                        os.rename(place + '/next', place + '/current')
                def read():
                    while not writer.done():
                        with open('a/current', 'rb') as file:
                            assert file.read() in versions
                replace(versions[:1])
                with ThreadPoolExecutor(3) as pool:
                    writer = pool.submit(replace, versions[1:])
                    for task in [pool.submit(read), pool.submit(read), writer]:
                        task.result()
                print(open('a/current', 'rb').read() == versions[-1])
                """))
        .isEqualTo("True");
  }

  @Test
  void onlyOneMountWinsAnExclusiveCreate() throws Exception {
    assertThat(
            python(
                """
                from concurrent.futures import ThreadPoolExecutor
                def create(path):
                    os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL)
                def wins(make, path):
                    try:
                        make(path)
                        return 1
                    except FileExistsError:
                        return 0
                with ThreadPoolExecutor(2) as pool:
                    for make in create, os.mkdir:
                        names = [f'{make.__name__}{n}' for n in range(8)]
                        print({sum(pool.map(wins, [make] * 2, ['a/' + n, 'b/' + n])) for n in names})
                """))
        .isEqualTo("{1}\n{1}");
  }

  @Test
  void removedOpenFileLeavesNothingInTheTree() throws Exception {
    assertThat(
            bash(
                """
                mkdir a/gone; echo one > a/gone/removed; echo two > a/gone/replaced; echo new > a/gone/new
                exec 3< a/gone/removed 4< a/gone/replaced 5> a/gone/temporary
                rm a/gone/removed a/gone/temporary; mv a/gone/new a/gone/replaced; echo three >&5
                ls -A b/gone; rm a/gone/replaced; rmdir a/gone
                cat <&3; cat <&4; cat /dev/fd/5; stat -L -c %h /dev/fd/5
                """))
        .isEqualTo("replaced\none\ntwo\nthree\n0");
  }

  @Test
  void openLogIsFollowedThroughAnotherClientsAppendAndRename() throws Exception {
    assertThat(
            bash(
                """
                echo one > a/rotated; exec 3< a/rotated 4>> a/rotated; cat <&3
                echo two >> b/rotated; cat <&3
                mv b/rotated b/rotated.1; echo new > a/next; mv a/next a/rotated
                echo three >&4; exec 4>&-; cat <&3; cat b/rotated.1 b/rotated
                """))
        .isEqualTo("one\ntwo\nthree\none\ntwo\nthree\nnew");
  }

  @Test
  void directoryThatAnotherClientHasMadeAFileIsNotRemoved() throws Exception {
    assertThat(
            python(
                """
                os.mkdir('a/changed')
                os.rmdir('b/changed')
                open('b/changed', 'x').close()
                try:
                    os.rmdir('a/changed')
                except NotADirectoryError:
                    print(os.path.isfile('b/changed'))
                """))
        .isEqualTo("True");
  }

  @Test
  void longListingHasEveryNameOnce() throws Exception {
    String[] files =
        IntStream.range(0, 600)
            .mapToObj(number -> "n".repeat(200) + number)
            .flatMap(name -> Stream.of(name, ""))
            .toArray(String[]::new);
    Probe.put(ann, "many", files);

    assertThat(bash("ls a/many").lines()).hasSize(600).doesNotHaveDuplicates();
  }

  @Tag("slow")
  @Test
  void fileOfSeveralBlocksIsReadBackWhileItIsWritten() throws Exception {
    assertThat(
            python(
                """
                data = os.urandom(70_000_000)
                with open('a/large', 'w+b') as file:
                    file.write(data)
                    file.seek(0)
                    print(file.read() == data)
                print(open('b/large', 'rb').read() == data)
                """))
        .isEqualTo("True\nTrue");
  }

  @Test
  void editOfWhatAnotherClientHasRewrittenIsRefused() throws Exception {
    bash("echo first > a/edited");
    RandomAccessFile file = new RandomAccessFile(directory.resolve("a/edited").toFile(), "rw");
    bash("echo second > b/edited");
    file.write('F');

    assertThatThrownBy(file::close).hasMessageContaining("Stale");
    assertThat(Probe.read(ann, "edited")).isEqualTo("second\n");
  }

  @Test
  void failedReadKeepsUnsavedWrites() throws Exception {
    Probe.write(ann, "unsaved", "stored, ");
    try (RandomAccessFile file =
        new RandomAccessFile(directory.resolve("a/unsaved").toFile(), "rw")) {
      file.seek(file.length());
      file.write("written".getBytes(UTF_8));
      file.seek(0);
      Files.move(directory.resolve("tmp"), directory.resolve("away"));
      try {
        assertThatThrownBy(file::read).isInstanceOf(IOException.class);
      } finally {
        Files.move(directory.resolve("away"), directory.resolve("tmp"));
      }
    }

    assertThat(Probe.read(ann, "unsaved")).isEqualTo("stored, written");
  }

  @Test
  void unsavedWritesCanBeReadWhileTheBlockServersAreDown() throws Exception {
    try (RandomAccessFile file = new RandomAccessFile(directory.resolve("a/down").toFile(), "rw")) {
      file.write("written".getBytes(UTF_8));
      file.seek(0);
      mounts.cluster.stopServer(1);
      mounts.cluster.stopServer(2);
      try {
        assertThat(file.readLine()).isEqualTo("written");
      } finally {
        mounts.cluster.startServer(1);
        mounts.cluster.startServer(2);
      }
    }

    assertThat(Probe.read(ann, "down")).isEqualTo("written");
  }

  @Test
  void timesBefore1970AreKept() throws Exception {
    assertThat(
            bash(
                """
                touch -d @-86400.25 old; cp -p old a/copied-old
                : > a/touched-old; touch -c -r old a/touched-old
                TZ=UTC stat -c %y b/copied-old b/touched-old | uniq
                """))
        .isEqualTo("1969-12-30 23:59:59.750000000 +0000");
  }

  @Test
  void changesShowAtOnceAfterAScanOfTheirDirectory() throws Exception {
    Probe.put(
        ann,
        "scanned",
        IntStream.range(10, 60).boxed().flatMap(n -> Stream.of("" + n, "")).toArray(String[]::new));

    assertThat(
            python(
                """
                names = sorted(os.listdir('a/scanned'))
                def sizes(some):
                    return [os.stat('a/scanned/' + name).st_size for name in some]
                for size, place in enumerate('abab', 1):
                    sizes(names[:40])
                    os.truncate(place + '/scanned/55', size)
                    print(sum(sizes(names[40:])), end=' ')
                """))
        .isEqualTo("1 2 3 4");
  }

  @Test
  void createSucceedsWhileAnotherClientMakesAndDeletesTheFile() throws Exception {
    assertThat(
            python(
                """
                import contextlib, errno
                from concurrent.futures import ThreadPoolExecutor
                def churn(path):
                    errors = set()
                    for _ in range(60):
                        try:
                            os.close(os.open(path, os.O_WRONLY | os.O_CREAT))
                        except OSError as e:
                            errors.add(errno.errorcode[e.errno])
                        with contextlib.suppress(FileNotFoundError):
                            os.unlink(path)
                    return errors
                with ThreadPoolExecutor(2) as pool:
                    # The kernel gives up if the file goes between its lookup and its open twice.
                    print(set().union(*pool.map(churn, ['a/churned', 'b/churned'])) - {'ESTALE'})
                """))
        .isEqualTo("set()");
  }

  @Test
  void modesDecideWhatMayBeDone() throws Exception {
    assertThat(
            bash(
                """
                echo one > a/modes; chmod 444 a/modes
                test -r a/modes; test -w a/modes || echo unwritable; test -x a/modes || echo plain
                chmod 200 a/modes; echo two >> a/modes; stat -c %a b/modes; chmod 600 a/modes; cat b/modes
                """))
        .isEqualTo("unwritable\nplain\n200\none\ntwo");
  }

  @Tag("slow")
  @Test
  void signalStoresWhatIsStillOpen() throws Exception {
    TestProcess mount = mounts.mount("c", "--root", ".");
    OutputStream out = Files.newOutputStream(directory.resolve("c/open"));
    out.write('x');

    mount.close();

    assertThatThrownBy(out::close).isInstanceOf(IOException.class);
    assertThat(Probe.read(ann, "open")).isEqualTo("x");
  }

  @Tag("slow")
  @Test
  void gitSqliteAndSedWork() throws Exception {
    Outside.installed("/usr/bin/git", "git");

    assertThat(
            bash(
                """
                mkdir a/work; cd a/work; git init -q; git config user.name ann; git config user.email a@b
                seq 1000 > numbers; git add .; git commit -qm one
                sed -i s/7/seven/ numbers; git commit -qam two; git gc -q
                cd ../../b/work; git fsck; git status --short; git checkout -q HEAD~; sed -n 7p ../../a/work/numbers
                """))
        .isEqualTo("7");
    assertThat(
            python(
                """
                import sqlite3
                for mode in 'delete', 'wal':
                    one, two = (sqlite3.connect(f'a/{mode}.db', isolation_level=None) for _ in 'ab')
                    one.executescript(f'pragma journal_mode={mode}; create table t(x)')
                    for n in range(10):
                        (one, two)[n % 2].execute('insert into t values (randomblob(9000))')
                    one.close()
                    two.close()
                    other = sqlite3.connect(f'b/{mode}.db')
                    print(*other.execute('select count(*), * from pragma_integrity_check, t').fetchone()[:2])
                """))
        .isEqualTo("10 ok\n10 ok");
  }
}
