package org.freefactory.fs;

import static org.junit.jupiter.api.Assumptions.assumeFalse;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FSMainOperationsBaseTest;
import org.apache.hadoop.fs.FileContext;
import org.apache.hadoop.fs.FileContextCreateMkdirBaseTest;
import org.apache.hadoop.fs.FileContextMainOperationsBaseTest;
import org.apache.hadoop.fs.FileContextTestHelper;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.FileSystemContractBaseTest;
import org.apache.hadoop.fs.contract.AbstractContractAppendTest;
import org.apache.hadoop.fs.contract.AbstractContractBulkDeleteTest;
import org.apache.hadoop.fs.contract.AbstractContractConcatTest;
import org.apache.hadoop.fs.contract.AbstractContractContentSummaryTest;
import org.apache.hadoop.fs.contract.AbstractContractCopyFromLocalTest;
import org.apache.hadoop.fs.contract.AbstractContractCreateTest;
import org.apache.hadoop.fs.contract.AbstractContractDeleteTest;
import org.apache.hadoop.fs.contract.AbstractContractEtagTest;
import org.apache.hadoop.fs.contract.AbstractContractGetEnclosingRoot;
import org.apache.hadoop.fs.contract.AbstractContractGetFileStatusTest;
import org.apache.hadoop.fs.contract.AbstractContractLeaseRecoveryTest;
import org.apache.hadoop.fs.contract.AbstractContractMkdirTest;
import org.apache.hadoop.fs.contract.AbstractContractOpenTest;
import org.apache.hadoop.fs.contract.AbstractContractPathHandleTest;
import org.apache.hadoop.fs.contract.AbstractContractRenameTest;
import org.apache.hadoop.fs.contract.AbstractContractRootDirectoryTest;
import org.apache.hadoop.fs.contract.AbstractContractSeekTest;
import org.apache.hadoop.fs.contract.AbstractContractSetTimesTest;
import org.apache.hadoop.fs.contract.AbstractContractStreamIOStatisticsTest;
import org.apache.hadoop.fs.contract.AbstractContractUnbufferTest;
import org.apache.hadoop.fs.contract.AbstractContractVectoredReadTest;
import org.apache.hadoop.fs.contract.AbstractFSContract;
import org.apache.hadoop.tools.contract.AbstractContractDistCpTest;
import org.freefactory.controller.TestCluster;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Nested;
import org.junit.jupiter.api.TestInfo;
import org.junit.jupiter.api.io.TempDir;

/** Hadoop's own suites for a file system, as they stand. docs/hadoop.md lists what they skip. */
class HadoopSuitesTest {
  private static TestCluster cluster;
  private static FileSystem files;

  @BeforeAll
  static void start(@TempDir Path directory) throws IOException {
    cluster =
        TestCluster.start(
            directory,
            3,
            Map.of(
                "hadoop.tmp.dir",
                directory.resolve("tmp").toString(),
                "mapreduce.jobtracker.staging.root.dir",
                directory.resolve("staging").toString(),
                "mapreduce.client.completion.pollinterval",
                "50",
                "mapreduce.client.progressmonitor.pollinterval",
                "50",
                "keep.controller.seal.edits",
                "500"));
    files = FileSystem.get(cluster.configuration());
  }

  @AfterAll
  static void stop() throws IOException {
    files.close();
    cluster.close();
  }

  @Nested
  class Append extends AbstractContractAppendTest {
    @Override
    protected AbstractFSContract createContract(Configuration ignored) {
      return new KeepContract(files);
    }
  }

  @Nested
  class BulkDelete extends AbstractContractBulkDeleteTest {
    @Override
    protected AbstractFSContract createContract(Configuration ignored) {
      return new KeepContract(files);
    }
  }

  @Nested
  class Concat extends AbstractContractConcatTest {
    @Override
    protected AbstractFSContract createContract(Configuration ignored) {
      return new KeepContract(files);
    }
  }

  @Nested
  class ContentSummary extends AbstractContractContentSummaryTest {
    @Override
    protected AbstractFSContract createContract(Configuration ignored) {
      return new KeepContract(files);
    }
  }

  @Nested
  class CopyFromLocal extends AbstractContractCopyFromLocalTest {
    @Override
    protected AbstractFSContract createContract(Configuration ignored) {
      return new KeepContract(files);
    }
  }

  @Nested
  class Create extends AbstractContractCreateTest {
    @Override
    protected AbstractFSContract createContract(Configuration ignored) {
      return new KeepContract(files);
    }
  }

  @Nested
  class Delete extends AbstractContractDeleteTest {
    @Override
    protected AbstractFSContract createContract(Configuration ignored) {
      return new KeepContract(files);
    }
  }

  @Nested
  class Etag extends AbstractContractEtagTest {
    @Override
    protected AbstractFSContract createContract(Configuration ignored) {
      return new KeepContract(files);
    }
  }

  @Nested
  class GetFileStatus extends AbstractContractGetFileStatusTest {
    @Override
    protected AbstractFSContract createContract(Configuration ignored) {
      return new KeepContract(files);
    }
  }

  @Nested
  class LeaseRecovery extends AbstractContractLeaseRecoveryTest {
    @Override
    protected AbstractFSContract createContract(Configuration ignored) {
      return new KeepContract(files);
    }
  }

  @Nested
  class Mkdir extends AbstractContractMkdirTest {
    @Override
    protected AbstractFSContract createContract(Configuration ignored) {
      return new KeepContract(files);
    }
  }

  @Nested
  class Open extends AbstractContractOpenTest {
    @Override
    protected AbstractFSContract createContract(Configuration ignored) {
      return new KeepContract(files);
    }
  }

  @Nested
  class PathHandle extends AbstractContractPathHandleTest {
    @Override
    protected AbstractFSContract createContract(Configuration ignored) {
      return new KeepContract(files);
    }
  }

  @Nested
  class Rename extends AbstractContractRenameTest {
    @Override
    protected AbstractFSContract createContract(Configuration ignored) {
      return new KeepContract(files);
    }
  }

  @Nested
  class RootDirectory extends AbstractContractRootDirectoryTest {
    @Override
    protected AbstractFSContract createContract(Configuration ignored) {
      return new KeepContract(files);
    }
  }

  @Nested
  class Seek extends AbstractContractSeekTest {
    @Override
    protected AbstractFSContract createContract(Configuration ignored) {
      return new KeepContract(files);
    }
  }

  @Nested
  class SetTimes extends AbstractContractSetTimesTest {
    @Override
    protected AbstractFSContract createContract(Configuration ignored) {
      return new KeepContract(files);
    }
  }

  @Nested
  class StreamIOStatistics extends AbstractContractStreamIOStatisticsTest {
    @Override
    protected AbstractFSContract createContract(Configuration ignored) {
      return new KeepContract(files);
    }
  }

  @Nested
  class Unbuffer extends AbstractContractUnbufferTest {
    @Override
    protected AbstractFSContract createContract(Configuration ignored) {
      return new KeepContract(files);
    }
  }

  @Nested
  class GetEnclosingRoot extends AbstractContractGetEnclosingRoot {
    @Override
    protected AbstractFSContract createContract(Configuration ignored) {
      return new KeepContract(files);
    }
  }

  @Nested
  class VectoredRead extends AbstractContractVectoredReadTest {
    VectoredRead(String bufferType) {
      super(bufferType);
    }

    @Override
    protected AbstractFSContract createContract(Configuration ignored) {
      return new KeepContract(files);
    }
  }

  @Nested
  class DistCp extends AbstractContractDistCpTest {
    @Override
    protected AbstractFSContract createContract(Configuration ignored) {
      return new KeepContract(files);
    }
  }

  @Nested
  class FileSystemContract extends FileSystemContractBaseTest {
    @BeforeEach
    void connect() throws IOException {
      fs = FileSystem.get(cluster.configuration());
      fs.getConf().set("fs.permissions.umask-mode", TEST_UMASK);
    }
  }

  @Nested
  class MainOperations extends FSMainOperationsBaseTest {
    MainOperations() {
      super("/main-operations");
    }

    @BeforeEach
    void skipThoseOfAccessControl(TestInfo test) {
      assumeFalse(
          test.getDisplayName().contains("UnreadableDir"),
          "No mode stops a superuser, as whom these run");
    }

    @Override
    protected FileSystem createFileSystem() throws IOException {
      return FileSystem.get(cluster.configuration());
    }
  }

  @Nested
  class FileContextMainOperations extends FileContextMainOperationsBaseTest {
    @Override
    protected FileContextTestHelper createFileContextHelper() {
      return new FileContextTestHelper("/file-context");
    }

    @BeforeEach
    @Override
    public void setUp() throws Exception {
      fc = FileContext.getFileContext(cluster.configuration());
      super.setUp();
    }

    @Override
    protected boolean listCorruptedBlocksSupported() {
      return false;
    }
  }

  @Nested
  class FileContextCreateMkdir extends FileContextCreateMkdirBaseTest {
    @BeforeEach
    @Override
    public void setUp() throws Exception {
      fc = FileContext.getFileContext(cluster.configuration());
      super.setUp();
    }
  }
}
