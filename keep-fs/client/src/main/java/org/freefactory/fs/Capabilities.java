package org.freefactory.fs;

import java.io.IOException;
import java.util.Set;
import org.apache.hadoop.fs.CommonPathCapabilities;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.fs.impl.PathCapabilitiesSupport;
import org.freefactory.keep.KeepPaths;

/** What a path is said to support. One that leads into a key can only be read. */
final class Capabilities {
  private static final Set<String> READ =
      Set.of(
          CommonPathCapabilities.FS_CHECKSUMS,
          CommonPathCapabilities.FS_PATHHANDLES,
          CommonPathCapabilities.ETAGS_AVAILABLE,
          CommonPathCapabilities.ETAGS_PRESERVED_IN_RENAME);

  private static final Set<String> WRITE =
      Set.of(
          CommonPathCapabilities.FS_ACLS,
          CommonPathCapabilities.FS_APPEND,
          CommonPathCapabilities.FS_CONCAT,
          CommonPathCapabilities.FS_TRUNCATE,
          CommonPathCapabilities.FS_PERMISSIONS,
          CommonPathCapabilities.FS_SNAPSHOTS,
          CommonPathCapabilities.FS_XATTRS,
          CommonPathCapabilities.LEASE_RECOVERABLE,
          CommonPathCapabilities.BULK_DELETE);

  private Capabilities() {}

  static boolean has(Paths paths, Path qualified, String capability) throws IOException {
    String asked = PathCapabilitiesSupport.validatePathCapabilityArgs(qualified, capability);
    return READ.contains(asked)
        || (WRITE.contains(asked) && KeepPaths.keyOf(paths.toKeep(qualified)).isEmpty());
  }
}
