package org.freefactory.names;

import java.io.FileNotFoundException;
import java.io.IOException;
import org.apache.hadoop.fs.permission.FsAction;
import org.apache.hadoop.security.AccessControlException;
import org.freefactory.access.Identity;
import org.freefactory.manifest.TreePath;
import org.freefactory.rights.Sight;
import org.freefactory.signing.Signatures;
import org.freefactory.tree.Namespace;

/** Who makes a put, with the means to check what they may refer to and write. */
public record PutAuthority(Identity identity, Signatures signatures, Sight sight) {
  boolean mayWrite(Namespace tree, TreePath file) throws IOException {
    try {
      return sight.existing(identity, tree, file).allows(FsAction.WRITE);
    } catch (AccessControlException | FileNotFoundException e) {
      return false;
    }
  }

  boolean mayReadAll(Namespace tree, TreePath directory) throws IOException {
    try {
      sight.whole(identity, tree, directory);
      return true;
    } catch (AccessControlException | FileNotFoundException e) {
      return false;
    }
  }
}
