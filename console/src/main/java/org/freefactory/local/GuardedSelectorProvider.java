package org.freefactory.local;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.lang.invoke.MethodHandles;
import java.lang.reflect.Constructor;
import java.net.ProtocolFamily;
import java.net.SocketAddress;
import java.net.StandardProtocolFamily;
import java.nio.channels.DatagramChannel;
import java.nio.channels.Pipe;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.nio.channels.spi.AbstractSelector;
import java.nio.channels.spi.SelectorProvider;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import javassist.CannotCompileException;
import javassist.ClassPool;
import javassist.CtClass;
import javassist.CtField;
import javassist.CtNewConstructor;
import javassist.CtNewMethod;
import javassist.NotFoundException;
import org.jspecify.annotations.Nullable;

/**
 * Puts every listening TCP channel of a JVM under a {@link ConnectionGuard}. Jetty, Netty,
 * ZooKeeper and Hadoop's RPC all get theirs from the JVM's provider, and the last has no other
 * hook.
 *
 * <p>The JDK's selectors take only the JDK's own channels, whose class is package-private. So the
 * guarded channel is a subclass that is compiled into that package when the JVM starts.
 */
public final class GuardedSelectorProvider extends SelectorProvider {
  /** What a JVM must be started with for {@link #install} to work. */
  static final String JVM_OPTION = "--add-opens=java.base/sun.nio.ch=ALL-UNNAMED";

  private static final String JDK_CHANNEL = "sun.nio.ch.ServerSocketChannelImpl";
  private static final List<String> FIELDS =
      List.of("private UnaryOperator beforeBind;", "private Consumer afterAccept;");
  private static final String CONSTRUCTOR =
      """
      public GuardedChannel(SelectorProvider provider, ProtocolFamily family,
          UnaryOperator beforeBind, Consumer afterAccept) throws java.io.IOException {
        super(provider, family);
        this.beforeBind = beforeBind;
        this.afterAccept = afterAccept;
      }""";
  private static final List<String> METHODS =
      List.of(
          """
          public ServerSocketChannel bind(SocketAddress address, int backlog) {
            return super.bind((SocketAddress) beforeBind.apply(address), backlog);
          }""",
          """
          public SocketChannel accept() {
            SocketChannel accepted = super.accept();
            if (accepted != null) afterAccept.accept(accepted);
            return accepted;
          }""",
          // What socket().accept() calls if there is a timeout.
          """
          SocketChannel blockingAccept(long nanos) {
            SocketChannel accepted = super.blockingAccept(nanos);
            afterAccept.accept(accepted);
            return accepted;
          }""");

  private static volatile @Nullable ConnectionGuard installed;

  private final ConnectionGuard guard = requireNonNull(installed);
  private final SelectorProvider jdk;
  private final Constructor<? extends ServerSocketChannel> guardedChannel;

  /** Only the JDK calls this. */
  public GuardedSelectorProvider()
      throws ReflectiveOperationException, CannotCompileException, NotFoundException, IOException {
    jdk =
        (SelectorProvider)
            Class.forName("sun.nio.ch.DefaultSelectorProvider").getMethod("get").invoke(null);
    guardedChannel =
        MethodHandles.privateLookupIn(Class.forName(JDK_CHANNEL), MethodHandles.lookup())
            .defineClass(compileChannel())
            .asSubclass(ServerSocketChannel.class)
            .getConstructor(
                SelectorProvider.class, ProtocolFamily.class, UnaryOperator.class, Consumer.class);
  }

  /**
   * Makes this the JVM's provider. It must come before the JVM's first use of a network channel.
   *
   * @throws IOException if the JVM's ports would be open to others, or closed to their owner
   */
  static void install(ConnectionGuard guard) throws IOException {
    installed = guard;
    System.setProperty(SelectorProvider.class.getName(), GuardedSelectorProvider.class.getName());
    if (!(SelectorProvider.provider() instanceof GuardedSelectorProvider)) {
      throw new IOException(
          "Cannot close the cluster's ports to other accounts: a Java agent or option has already"
              + " opened a channel. Look at JAVA_TOOL_OPTIONS.");
    }
    guard.requireLookup();
  }

  private static byte[] compileChannel()
      throws CannotCompileException, NotFoundException, IOException {
    ClassPool pool = new ClassPool(true);
    List.of("java.net", "java.nio.channels", "java.nio.channels.spi", "java.util.function")
        .forEach(pool::importPackage);
    CtClass channel = pool.makeClass("sun.nio.ch.GuardedChannel", pool.get(JDK_CHANNEL));
    for (String field : FIELDS) {
      channel.addField(CtField.make(field, channel));
    }
    channel.addConstructor(CtNewConstructor.make(CONSTRUCTOR, channel));
    for (String method : METHODS) {
      channel.addMethod(CtNewMethod.make(method, channel));
    }
    return channel.toBytecode();
  }

  /** The cluster's addresses are all IPv4. */
  @Override
  public ServerSocketChannel openServerSocketChannel() throws IOException {
    return openServerSocketChannel(StandardProtocolFamily.INET);
  }

  @Override
  public ServerSocketChannel openServerSocketChannel(ProtocolFamily family) throws IOException {
    if (family == StandardProtocolFamily.UNIX) {
      return jdk.openServerSocketChannel(family);
    }
    UnaryOperator<SocketAddress> beforeBind = ConnectionGuard::onLoopback;
    Consumer<SocketChannel> afterAccept = guard::screen;
    try {
      return guardedChannel.newInstance(jdk, family, beforeBind, afterAccept);
    } catch (ReflectiveOperationException e) {
      throw new IOException("Cannot open a socket to listen on", e);
    }
  }

  @Override
  public SocketChannel openSocketChannel() throws IOException {
    return jdk.openSocketChannel();
  }

  @Override
  public SocketChannel openSocketChannel(ProtocolFamily family) throws IOException {
    return jdk.openSocketChannel(family);
  }

  @Override
  public DatagramChannel openDatagramChannel() throws IOException {
    return jdk.openDatagramChannel();
  }

  @Override
  public DatagramChannel openDatagramChannel(ProtocolFamily family) throws IOException {
    return jdk.openDatagramChannel(family);
  }

  @Override
  public Pipe openPipe() throws IOException {
    return jdk.openPipe();
  }

  @Override
  public AbstractSelector openSelector() throws IOException {
    return jdk.openSelector();
  }
}
