package org.freefactory.controller;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.file.Path;
import java.security.NoSuchAlgorithmException;
import java.util.ArrayList;
import java.util.List;
import org.apache.curator.framework.AuthInfo;
import org.apache.curator.framework.CuratorFramework;
import org.apache.curator.framework.CuratorFrameworkFactory;
import org.apache.curator.framework.api.ACLProvider;
import org.apache.curator.utils.ZKPaths;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.util.ZKUtil;
import org.apache.zookeeper.KeeperException;
import org.apache.zookeeper.ZooDefs;
import org.apache.zookeeper.data.ACL;
import org.apache.zookeeper.data.Id;
import org.apache.zookeeper.server.auth.DigestAuthenticationProvider;
import org.freefactory.access.AccessSettings;
import org.freefactory.access.SecretFile;
import org.freefactory.text.Printable;

/** Closes the cluster's znodes to all but its controllers. */
final class Seclusion implements ACLProvider {
  private static final String DIGEST = "digest";

  private final List<AuthInfo> credentials = new ArrayList<>();
  private final List<ACL> acl = new ArrayList<>();

  Seclusion(Configuration configuration) throws IOException {
    String file = ControllerSettings.ZOOKEEPER_AUTH.from(configuration);
    String secrets =
        file.isEmpty()
            ? ""
            : SecretFile.read(Path.of(file))
                .orElseThrow(
                    () ->
                        new IOException(
                            "The setting "
                                + ControllerSettings.ZOOKEEPER_AUTH
                                + " names no file that exists"));
    try {
      for (ZKUtil.ZKAuthInfo given : ZKUtil.parseAuth(secrets)) {
        credentials.add(new AuthInfo(given.getScheme(), given.getAuth()));
      }
    } catch (IllegalArgumentException e) {
      // Its message would quote the password.
      throw new IOException(Printable.of(file) + " must hold digest:USER:PASSWORD");
    }
    acl.addAll(ZKUtil.parseACLs(ControllerSettings.ZOOKEEPER_ACL.from(configuration)));
    if (acl.isEmpty()) {
      credentials.stream()
          .filter(given -> given.getScheme().equals(DIGEST))
          .forEach(
              given ->
                  acl.add(new ACL(ZooDefs.Perms.ALL, new Id(DIGEST, digest(given.getAuth())))));
    }
    if (acl.isEmpty()
        && AccessSettings.AUTHENTICATION.from(configuration)
            != AccessSettings.Authentication.SIMPLE) {
      throw new IOException(
          "ZooKeeper has the signing keys, so it must be closed to others. Set "
              + ControllerSettings.ZOOKEEPER_AUTH
              + ", or "
              + ControllerSettings.ZOOKEEPER_ACL
              + " for SASL.");
    }
    if (acl.isEmpty()) {
      acl.addAll(ZooDefs.Ids.OPEN_ACL_UNSAFE);
    }
  }

  private static String digest(byte[] userAndPassword) {
    try {
      return DigestAuthenticationProvider.generateDigest(new String(userAndPassword, UTF_8));
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException(e);
    }
  }

  CuratorFrameworkFactory.Builder configure(CuratorFrameworkFactory.Builder builder) {
    return builder.authorization(credentials).aclProvider(this);
  }

  /**
   * Brings znodes that were made under other settings into line. A parent comes last, and so tells
   * that all below it is done.
   */
  void apply(CuratorFramework curator, String path) throws Exception {
    try {
      if (!curator.getACL().forPath(path).equals(acl)) {
        for (String child : curator.getChildren().forPath(path)) {
          apply(curator, ZKPaths.makePath(path, child));
        }
        curator.setACL().withACL(acl).forPath(path);
      }
    } catch (KeeperException.NoNodeException e) {
      // It needs no closing.
    }
  }

  @Override
  public List<ACL> getDefaultAcl() {
    return acl;
  }

  @Override
  public List<ACL> getAclForPath(String path) {
    return acl;
  }
}
