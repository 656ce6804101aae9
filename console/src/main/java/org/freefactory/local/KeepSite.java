package org.freefactory.local;

import java.io.IOException;
import org.apache.hadoop.net.NetUtils;
import org.freefactory.access.AccessSettings;
import org.freefactory.blocks.BlockSettings;
import org.freefactory.catalog.CatalogSettings;
import org.freefactory.controller.ControllerSettings;
import org.freefactory.fs.KeepFs;
import org.freefactory.job.JobSettings;
import org.freefactory.rpc.RpcSettings;
import org.freefactory.web.WebSettings;

/** Configures storage for one machine. */
final class KeepSite {
  private KeepSite() {}

  static SiteFile of(Home home, Layout layout) throws IOException {
    boolean tls = AccessSettings.TLS.from(new ConfigurationDirectory(home.conf()).load());
    Part controller = Part.of(Role.CONTROLLER);
    String web = layout.address(Part.of(Role.WEB), "http");
    String zooKeeper = layout.address(Part.of(Role.ZOOKEEPER), "client");
    return new SiteFile("core-site.xml")
        .fix(
            RpcSettings.CONTROLLERS,
            (tls ? "https://" : "http://") + layout.address(controller, "http"))
        .fix(ControllerSettings.ADDRESS, layout.address(controller, "http"))
        .fix(ControllerSettings.ZOOKEEPER, zooKeeper)
        .fix(ZooKeeperSettings.ADDRESS, zooKeeper)
        .fix(WebSettings.ADDRESS, web)
        .fix(JobSettings.WEB_URL, (tls ? "https://" : "http://") + web)
        .suggest(WebSettings.LINK_FILE, home.plain().root().resolve("run/web.secret"))
        // The name that the NodeManager gives itself, so that YARN sees blocks as local.
        .suggest(
            BlockSettings.HOST,
            NetUtils.createSocketAddr(zooKeeper).getAddress().getCanonicalHostName())
        .suggest(CatalogSettings.COPIES, Math.min(2, layout.servers()))
        .suggest("fs.defaultFS", "keep:///")
        .suggest("fs.AbstractFileSystem.keep.impl", KeepFs.class.getName())
        .suggest(JobSettings.NODE_CACHE, home.plain().root().resolve("cache"))
        .suggest("keep.remote.cache.dir", home.plain().root().resolve("cache"))
        // On loopback, a refused connection is an answer.
        .suggest("ipc.client.connect.max.retries", 2)
        .suggest("ipc.client.connect.retry.interval", 100);
  }
}
