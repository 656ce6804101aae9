package org.freefactory.mount;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.InputStream;
import java.io.OutputStream;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.List;
import java.util.Random;
import org.freefactory.blockserver.Samples;
import org.freefactory.console.TestInstallation;
import org.freefactory.console.TestProcess;
import org.freefactory.console.jobs.Outside;
import org.freefactory.controller.Probe;
import org.freefactory.controller.TestCluster;
import org.freefactory.keep.Keep;
import org.freefactory.keep.Version;
import org.freefactory.keep.wire.SetQuota;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Key;
import org.freefactory.rpc.FileLeasedException;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Real programs on a real mount, as a user who is no superuser. */
class MountIT {
  @TempDir private static Path directory;
  private static TestMounts mounts;
  private static TestCluster cluster;
  private static TestInstallation ff;
  private static TestProcess mount;
  private static Keep ann;

  @BeforeAll
  static void start() throws Exception {
    mounts = new TestMounts(directory);
    cluster = mounts.cluster;
    ann = mounts.ann;
    ff = mounts.ff;
    mount = mounts.mount("m", "--root", ".", "--checkpoints", "*.t#", "--keep", "2");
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

  @Test
  void copiesArchivesAndComparisonsWork() throws Exception {
    Outside.installed("/usr/bin/rsync", "rsync");

    assertThat(
            bash(
                """
                mkdir -p 'tree/sub dir' tree/empty m/untarred
                head -c 70000000 /dev/urandom > tree/large
                : > tree/nothing
                echo text > 'tree/sub dir/é 😀'
                echo fixed > tree/read-only; chmod 444 tree/read-only
                touch -d '2020-02-03 04:05:06' tree/*
                cp -r tree m/copied; diff -r tree m/copied
                tar -cf - tree | tar -xf - -C m/untarred; tar -cf - tree | tar -df - -C m/untarred
                rsync -a tree/ m/synced; echo more >> tree/nothing; rsync -a tree/ m/synced
                diff -r tree m/synced; rsync -ain tree/ m/synced | grep -v '^.d' || true
                rm -rf m/untarred m/synced; test ! -e m/synced
                """))
        .isEmpty();
    assertThat(ann.status(ann.resolve("copied/large")).size()).isEqualTo(70_000_000);
    assertThat(Probe.read(ann, "copied/sub dir/é 😀")).isEqualTo("text\n");
  }

  @Test
  void anyWritesGiveWhatALocalFileHas() throws Exception {
    Path local = directory.resolve("twin");
    Path mounted = directory.resolve("m/twin");
    Random random = new Random(3);
    for (int opening = 0; opening < 15; opening++) {
      try (RandomAccessFile one = new RandomAccessFile(local.toFile(), "rw");
          RandomAccessFile other = new RandomAccessFile(mounted.toFile(), "rw")) {
        for (int step = random.nextInt(5); step >= 0; step--) {
          int kind = random.nextInt(6);
          long at = kind < 3 ? one.length() : random.nextLong(one.length() + 1000);
          byte[] bytes = Samples.fresh(random.nextInt(300_000));
          for (RandomAccessFile file : List.of(one, other)) {
            file.seek(at);
            if (kind == 5) {
              file.setLength(at);
            } else {
              file.write(bytes);
            }
            if (kind == 0) {
              file.getFD().sync();
            }
          }
          if (random.nextInt(4) == 0) {
            assertThat(Files.mismatch(local, mounted)).isNegative();
          }
        }
      }
      assertThat(Samples.drain(ann.open(ann.resolve("twin")))).isEqualTo(Files.readAllBytes(local));
    }
  }

  @Test
  void fileAppearsAtItsCloseAndKeepsItsTagsThroughEdits() throws Exception {
    try (OutputStream out = Files.newOutputStream(directory.resolve("m/log"))) {
      out.write('a');
      assertThat(ann.find(ann.resolve("log"))).isEmpty();
    }
    ff.run("tag", "log", "x=1").result();

    assertThat(bash("echo b >> m/log; truncate -s 2 m/log; mv m/log m/moved; cat m/moved"))
        .isEqualTo("ab");
    assertThat(ff.run("tag", "moved").result()).isEqualTo("x=1");
  }

  @Test
  void failedCommitIsAnErrorFromClose() throws Exception {
    bash("mkdir m/small");
    try (Keep admin = Keep.connect(cluster.configuration())) {
      admin.edit(new SetQuota("/user/ann/small", null, 10L));
    }
    OutputStream out = Files.newOutputStream(directory.resolve("m/small/large"));
    out.write(new byte[100]);

    assertThatThrownBy(out::close).hasMessageContaining("quota");
    assertThat(ann.list(ann.resolve("small")).toList()).isEmpty();
  }

  @Test
  void fileWhoseDirectoryIsGoneIsReportedLost() throws Exception {
    bash("mkdir m/doomed");
    OutputStream out = Files.newOutputStream(directory.resolve("m/doomed/new"));
    out.write('x');
    ann.delete(ann.resolve("doomed"));

    assertThatThrownBy(out::close).hasMessageContaining("Stale");
    assertThat(mount.err()).contains("/user/ann/doomed was deleted or moved by another");
  }

  @Test
  void secondLeaseIsRefusedWithATypeThatSaysToRetry() throws Exception {
    Probe.write(ann, "leased", "first");
    try (OutputStream holder = ann.append(ann.resolve("leased"))) {
      holder.write('!');

      assertThatThrownBy(() -> ann.rewrite(ann.resolve("leased"), FileContent.EMPTY, null))
          .isInstanceOf(FileLeasedException.class);
    }
  }

  @Test
  void checkpointIsReadBackWhileTheBlockServersAreDownAndThenSaved() throws Exception {
    // The kernel would answer from its cache for a page that was written whole.
    byte[] bytes = Samples.fresh(1000);
    try (RandomAccessFile file =
        new RandomAccessFile(directory.resolve("m/down.t1").toFile(), "rw")) {
      file.write(bytes);
      file.seek(0);
      cluster.stopServer(1);
      cluster.stopServer(2);
      try {
        assertThat(file.read()).isEqualTo(Byte.toUnsignedInt(bytes[0]));
      } finally {
        cluster.startServer(1);
        cluster.startServer(2);
      }
    }

    assertThat(ann.open(ann.resolve("down/down.t1"))).hasBinaryContent(bytes);
  }

  @Test
  void checkpointOfOldAndNewChunksIsReadBackWhileItIsWritten() throws Exception {
    Outside.installed("/usr/bin/python3", "python3");

    assertThat(
            bash(
                """
                /usr/bin/python3 - <<'END'
                import random
                fresh = random.Random(1).randbytes
                old = fresh(2_000_000)
                for name, data in ('m/mixed.t1', old), ('m/mixed.t2', old + fresh(20_000_000) + bytes(999_999) + old + fresh(30_000_000)):
                    with open(name, 'w+b') as file:
                        file.write(data)
                        file.flush()
                        # A new opening empties the kernel's cache.
                        with open(name, 'rb') as reader:
                            print(reader.read() == data)
                END
                """))
        .isEqualTo("True\nTrue");
  }

  @Test
  void appendDoesNotOverwriteAnotherClientsChange() throws Exception {
    Probe.write(ann, "shared", "first");
    OutputStream out =
        Files.newOutputStream(directory.resolve("m/shared"), StandardOpenOption.APPEND);
    out.write('!');
    Probe.write(ann, "shared", "second");

    assertThatThrownBy(out::close).hasMessageContaining("Stale");
    assertThat(Probe.read(ann, "shared")).isEqualTo("second");
  }

  @Test
  void keysAndVersionsAreThereAndReadOnly() throws Exception {
    Key key = Probe.put(ann, "named", "a", "old");
    Probe.put(ann, "named", "a", "new");

    assertThat(bash("cat m/%s/a m/named/.snapshot/@1/a m/named/a".formatted(key)))
        .isEqualTo("oldoldnew");
    assertThat(bash("LC_ALL=C touch m/%s/b 2>&1 || true".formatted(key))).contains("Read-only");
  }

  @Test
  void filesOfAPatternBecomeVersionsAndAKilledWritersDoesNot() throws Exception {
    assertThat(
            bash(
                """
                mkdir m/run; head -c 3000000 /dev/urandom > state
                cp state m/run/app.node3.t16
                { cat state; /bin/echo 17; } > m/run/app.node3.t17
                { cat state; /bin/echo 18; } > m/run/draft; mv m/run/draft m/run/app.node3.t18
                bash -c 'exec > m/run/app.node3.t19; echo half; kill -9 $$' || true
                head -c 3000000 m/run/app.node3.t17 | cmp - state
                sleep 1; ls m/run; rm m/run/app.node3.t17; test ! -e m/run/app.node3.t17
                """))
        .isEqualTo("app.node3\napp.node3.t17\napp.node3.t18");

    List<Version> versions = ann.names().versions(ann.resolve("run/app.node3"));
    assertThat(versions).map(Version::number).containsExactly(2, 3);
    assertThat(versions).allMatch(version -> version.checkpoint().getNewBytes() < 20_000);
  }

  @Test
  void exclusiveCheckpointOfAKilledWriterLeavesNoEmptyFile() throws Exception {
    Outside.installed("/usr/bin/python3", "python3");

    assertThat(
            bash(
                """
                mkdir m/exclusive; cd m/exclusive
                write="import os, sys; os.write(os.open(sys.argv[1], os.O_WRONLY | os.O_CREAT | os.O_EXCL), b'x')"
                /usr/bin/python3 -c "$write" a.t1
                /usr/bin/python3 -c "$write; os.kill(os.getpid(), 9)" a.t2 || true
                ls
                """))
        .isEqualTo("a\na.t1");
  }

  @Test
  void checkpointThatIsWrittenInSeveralOpeningsEvictsNoOther() throws Exception {
    assertThat(
            bash(
                """
                mkdir m/parts; cd m/parts; echo old > a.t1
                : > a.t2; cat a.t2; echo head >> a.t2; echo body >> a.t2; cat a.t1 a.t2
                rm a.t2; cd ..; mv parts parts.old; mkdir parts; echo again > parts/a.t2; cat parts/a.t2
                """))
        .isEqualTo("old\nhead\nbody\nagain");
    assertThat(ann.find(ann.resolve("parts.old/a.t2"))).isEmpty();
    assertThat(mount.err()).doesNotContain("NullPointerException");
  }

  @Test
  void emptyCheckpointNeitherOverwritesAnothersChangeNorOutlivesItsRename() throws Exception {
    assertThat(
            bash(
                "mkdir m/empty; cd m/empty; : > a.t1; : > b.t1; exec 3>> b.t1; echo x >&3; mv b.t1 b.t2; exec 3>&-; ls"))
        .isEqualTo("a.t1\nb\nb.t2");
    OutputStream out =
        Files.newOutputStream(directory.resolve("m/empty/a.t1"), StandardOpenOption.APPEND);
    out.write('!');
    Probe.write(ann, "empty/a.t1", "another's");

    assertThatThrownBy(out::close).hasMessageContaining("Stale");
    assertThat(Probe.read(ann, "empty/a.t1")).isEqualTo("another's");
  }

  @Test
  void readersOfTwoVersionsEachGetTheirOwn() throws Exception {
    Probe.write(ann, "versions", "a".repeat(8192));
    try (InputStream earlier = Files.newInputStream(directory.resolve("m/versions"))) {
      Probe.write(ann, "versions", "b".repeat(8192));
      try (InputStream later = Files.newInputStream(directory.resolve("m/versions"))) {
        assertThat(later).hasContent("b".repeat(8192));
        assertThat(earlier).hasContent("a".repeat(8192));
      }
    }
  }

  @Test
  void openFileOutlivesARestartOfTheController() throws Exception {
    try (OutputStream out = Files.newOutputStream(directory.resolve("m/patient"))) {
      out.write('a');
      cluster.restartController();
      out.write('b');
    }

    assertThat(Probe.read(ann, "patient")).isEqualTo("ab");
  }

  @Test
  void bowtie2BuildsAndAlignsOnIt() throws Exception {
    Path examples =
        Outside.installed("/usr/share/doc/bowtie2/examples/reads", "bowtie2-examples").getParent();
    Outside.installed("/usr/bin/bowtie2", "bowtie2");

    bash(
        """
        for place in local m/aligned; do
          mkdir $place; cp %1$s/reference/lambda_virus.fa.gz %1$s/reads/reads_1.fq.gz $place
          (cd $place; bowtie2-build -q lambda_virus.fa.gz index; bowtie2 --quiet -u 1000 -x index -U reads_1.fq.gz -S out.sam)
        done
        diff -r local m/aligned
        """
            .formatted(examples));

    assertThat(Probe.read(ann, "aligned/out.sam").lines()).hasSizeGreaterThan(1000);
  }

  @Test
  void signalUnmounts() throws Exception {
    TestProcess second = mounts.mount("second", "--read-only");
    assertThat(bash("ls second/user; LC_ALL=C mkdir second/user/ann/no 2>&1 || true"))
        .contains("ann", "Read-only");

    second.close();

    assertThat(second.outcome().code()).isZero();
    assertThat(mounts.isMounted("second")).isFalse();
  }

  @Test
  void machineWithoutFuseIsToldWhatToInstall() throws Exception {
    String script =
        "mkdir tools; ln -s /usr/bin/* tools; rm -f tools/fusermount*; PATH=$PWD/tools \"$0\" mount none";

    assertThat(ff.shell(script).failure()).contains("apt install fuse3 libfuse2");
  }
}
