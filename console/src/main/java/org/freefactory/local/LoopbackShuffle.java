package org.freefactory.local;

import io.netty.bootstrap.ServerBootstrap;
import io.netty.channel.Channel;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.nio.NioEventLoopGroup;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import org.apache.hadoop.mapred.ShuffleChannelHandlerContext;
import org.apache.hadoop.mapred.ShuffleChannelInitializer;
import org.apache.hadoop.mapred.ShuffleHandler;
import org.apache.hadoop.mapreduce.security.token.JobTokenSecretManager;

/**
 * MapReduce's shuffle service on a free loopback port. Hadoop's own listens on every interface, and
 * has no setting for that, so this one replaces its start. It has neither TLS nor recovery.
 */
public final class LoopbackShuffle extends ShuffleHandler {
  private final EventLoopGroup threads = new NioEventLoopGroup();
  private volatile int port;

  @Override
  protected void serviceStart() throws InterruptedException {
    userRsrc = new ConcurrentHashMap<>();
    secretManager = new JobTokenSecretManager();
    ShuffleChannelHandlerContext context = createHandlerContext();
    Channel listener =
        new ServerBootstrap()
            .group(threads)
            .channel(NioServerSocketChannel.class)
            .childHandler(new ShuffleChannelInitializer(context, null))
            .bind(Layout.HOST, 0)
            .sync()
            .channel();
    allChannels.add(listener);
    port = ((InetSocketAddress) listener.localAddress()).getPort();
    context.port = port;
  }

  @Override
  public synchronized ByteBuffer getMetaData() {
    try {
      return serializeMetaData(port);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  @Override
  protected void serviceStop() throws Exception {
    super.serviceStop();
    threads.shutdownGracefully(0, 1, TimeUnit.SECONDS).await();
  }
}
