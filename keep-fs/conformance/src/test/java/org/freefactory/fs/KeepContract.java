package org.freefactory.fs;

import java.util.List;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.fs.contract.AbstractFSContract;
import org.apache.hadoop.fs.contract.ContractOptions;

/** What keep:// promises to Hadoop's contract tests: all that HDFS does. */
final class KeepContract extends AbstractFSContract {
  private static final List<String> PROMISES =
      List.of(
          ContractOptions.TEST_ROOT_TESTS_ENABLED,
          ContractOptions.IS_CASE_SENSITIVE,
          ContractOptions.SUPPORTS_APPEND,
          ContractOptions.SUPPORTS_ATOMIC_DIRECTORY_DELETE,
          ContractOptions.SUPPORTS_ATOMIC_RENAME,
          ContractOptions.SUPPORTS_BLOCK_LOCALITY,
          ContractOptions.SUPPORTS_CONCAT,
          ContractOptions.SUPPORTS_SEEK,
          ContractOptions.REJECTS_SEEK_PAST_EOF,
          ContractOptions.SUPPORTS_STRICT_EXCEPTIONS,
          ContractOptions.SUPPORTS_UNIX_PERMISSIONS,
          ContractOptions.RENAME_RETURNS_FALSE_IF_DEST_EXISTS,
          ContractOptions.RENAME_RETURNS_FALSE_IF_SOURCE_MISSING,
          ContractOptions.SUPPORTS_SETTIMES,
          ContractOptions.SUPPORTS_GETFILESTATUS,
          ContractOptions.SUPPORTS_FILE_REFERENCE,
          ContractOptions.SUPPORTS_CONTENT_CHECK,
          ContractOptions.SUPPORTS_UNBUFFER,
          ContractOptions.SUPPORTS_HFLUSH,
          ContractOptions.SUPPORTS_HSYNC,
          ContractOptions.SUPPORTS_POSITIONED_READABLE,
          ContractOptions.VECTOR_IO_EARLY_EOF_CHECK,
          ContractOptions.VECTOR_IO_OVERLAPPING_RANGES);

  private final FileSystem files;

  KeepContract(FileSystem files) {
    super(new Configuration(files.getConf()));
    this.files = files;
    PROMISES.forEach(promise -> getConf().setBoolean(getConfKey(promise), true));
  }

  @Override
  public FileSystem getTestFileSystem() {
    return files;
  }

  @Override
  public String getScheme() {
    return "keep";
  }

  @Override
  public Path getTestPath() {
    return new Path("/test");
  }
}
