package org.freefactory.local;

import java.net.Inet4Address;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.OptionalInt;
import jnr.ffi.LibraryLoader;
import jnr.ffi.Platform;
import jnr.ffi.types.size_t;
import jnr.ffi.types.ssize_t;
import org.freefactory.rpc.PeerAccounts;

/**
 * Asks Linux for the account behind one IPv4 connection, by {@code sock_diag(7)}. That takes the
 * same few microseconds on any machine, where {@link PeerAccounts} reads through all its sockets.
 * Thread-safe.
 */
final class SocketDiagnostics {
  private static final int AF_NETLINK = 16;
  private static final int SOCK_DGRAM = 2;
  private static final int NETLINK_SOCK_DIAG = 4;
  private static final int MSG_DONTWAIT = 0x40;
  private static final short SOCK_DIAG_BY_FAMILY = 20;
  private static final short NLM_F_REQUEST = 1;
  private static final byte AF_INET = 2;
  private static final byte IPPROTO_TCP = 6;
  private static final byte TCP_LISTEN = 10;
  private static final int LOOPBACK_INTERFACE = 1;
  private static final int ALL_STATES = -1;
  private static final long NO_COOKIE = -1;

  // A request is nlmsghdr and inet_diag_req_v2; a reply is nlmsghdr and inet_diag_msg.
  private static final int REQUEST_BYTES = 72;
  private static final int REPLY_BYTES = 88;
  private static final int TYPE_AT = 4;
  private static final int STATE_AT = 17;
  private static final int UID_AT = 80;
  private static final int INODE_AT = 84;

  /** It is public for JNR, which implements it. */
  public interface Libc {
    int socket(int family, int type, int protocol);

    @ssize_t
    long send(int socket, byte[] bytes, @size_t long length, int flags);

    @ssize_t
    long recv(int socket, byte[] bytes, @size_t long length, int flags);

    int close(int socket);
  }

  private final Libc libc =
      LibraryLoader.create(Libc.class)
          .failImmediately()
          .load(Platform.getNativePlatform().getStandardCLibraryName());

  /** Has the contract of {@link PeerAccounts#isSameAccount}. */
  boolean isSameAccount(InetSocketAddress local, InetSocketAddress remote) {
    if (!(local.getAddress() instanceof Inet4Address)) {
      return false;
    }
    // In this order: if this end is still open, the other was not a later caller's.
    OptionalInt peer = holder(remote, local);
    return peer.isPresent() && peer.equals(holder(local, remote));
  }

  /** Returns the uid of one end of a connection, if a process holds that end. */
  private OptionalInt holder(InetSocketAddress end, InetSocketAddress other) {
    ByteBuffer reply = ByteBuffer.allocate(REPLY_BYTES).order(ByteOrder.nativeOrder());
    int kernel = libc.socket(AF_NETLINK, SOCK_DGRAM, NETLINK_SOCK_DIAG);
    if (kernel < 0) {
      return OptionalInt.empty();
    }
    try {
      boolean held =
          libc.send(kernel, request(end, other), REQUEST_BYTES, 0) == REQUEST_BYTES
              && libc.recv(kernel, reply.array(), REPLY_BYTES, MSG_DONTWAIT) == REPLY_BYTES
              && reply.getShort(TYPE_AT) == SOCK_DIAG_BY_FAMILY
              // Without such a connection, the kernel describes whoever listens on the port.
              && reply.get(STATE_AT) != TCP_LISTEN
              && reply.getInt(INODE_AT) != 0;
      return held ? OptionalInt.of(reply.getInt(UID_AT)) : OptionalInt.empty();
    } finally {
      libc.close(kernel);
    }
  }

  private static byte[] request(InetSocketAddress end, InetSocketAddress other) {
    ByteBuffer request = ByteBuffer.allocate(REQUEST_BYTES).order(ByteOrder.nativeOrder());
    request.putInt(REQUEST_BYTES).putShort(SOCK_DIAG_BY_FAMILY).putShort(NLM_F_REQUEST).putLong(0);
    request.put(AF_INET).put(IPPROTO_TCP).putShort((short) 0).putInt(ALL_STATES);
    request.order(ByteOrder.BIG_ENDIAN);
    request.putShort((short) end.getPort()).putShort((short) other.getPort());
    // Each address has the room of an IPv6 one.
    request.put(end.getAddress().getAddress()).put(new byte[12]);
    request.put(other.getAddress().getAddress()).put(new byte[12]);
    request.order(ByteOrder.nativeOrder());
    return request.putInt(LOOPBACK_INTERFACE).putLong(NO_COOKIE).array();
  }
}
