package org.freefactory.console.cluster;

import java.io.FileNotFoundException;
import java.io.IOException;
import java.net.DatagramSocket;
import java.net.Inet6Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Set;
import java.util.function.Consumer;
import org.apache.hadoop.conf.Configuration;
import org.freefactory.access.AccessSettings;
import org.freefactory.access.AccessToken;
import org.freefactory.blockserver.ServerSettings;
import org.freefactory.console.MisuseException;
import org.freefactory.console.Values;
import org.freefactory.console.Words;
import org.freefactory.rpc.Caller;
import org.freefactory.rpc.RpcSettings;
import org.freefactory.text.Printable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options by which a machine's owner lends a disk, and the settings that they stand for. */
final class Loan {
  private static final long LARGEST_DEFAULT_RESERVE = 20L << 30;
  private static final long SMALLEST_LIMIT = 1 << 20;

  @Option(
      names = "--controller",
      paramLabel = "URL",
      description = "The cluster's controller. Give several with commas between.")
  private @Nullable String controller;

  @Option(
      names = "--dir",
      paramLabel = "DIR",
      description = "Lend this directory, as a borrowed server.")
  private @Nullable Path directory;

  @Option(
      names = "--limit",
      paramLabel = "SIZE",
      description = "The most that the directory may hold, such as 200G.")
  private @Nullable String limit;

  @Option(
      names = "--reserve",
      paramLabel = "SIZE",
      description = "The space to leave free on its disk. Default: a tenth of it, 20G at most.")
  private @Nullable String reserve;

  @Option(
      names = "--token-file",
      paramLabel = "FILE",
      description = "The token that lets it join, from 'ff token create --borrowed'.")
  private @Nullable Path tokenFile;

  boolean isGiven() {
    return tokenFile != null
        || controller != null
        || directory != null
        || limit != null
        || reserve != null;
  }

  /**
   * Sets what the options say, and whatever else a borrowed server needs that is not overridden.
   */
  void applyTo(Configuration configuration, Set<String> overridden, Consumer<String> notes)
      throws IOException {
    if (controller != null) {
      configuration.set(RpcSettings.CONTROLLERS.name(), controller);
    }
    if (tokenFile != null) {
      if (AccessToken.read(tokenFile).isEmpty()) {
        throw new FileNotFoundException("No such token file: " + Printable.of(tokenFile));
      }
      configuration.set(AccessSettings.TOKEN_FILE.name(), tokenFile.toString());
      configuration.setIfUnset(AccessSettings.AUTHENTICATION.name(), "token");
    }
    if (directory == null && limit == null && reserve == null) {
      return;
    }
    if (directory == null || limit == null) {
      throw new MisuseException(
          "To lend a disk, give both --dir and --limit, such as --limit 200G");
    }
    long most = bytes("--limit", limit);
    if (most < SMALLEST_LIMIT) {
      throw new MisuseException("--limit must be 1M or more, not '" + Printable.of(limit) + "'");
    }
    String volume = directory.toAbsolutePath().toString();
    if (directory.toString().isEmpty()
        || volume.contains(",")
        || volume.contains("${")
        || !volume.equals(volume.trim())) {
      throw new MisuseException(
          "--dir cannot be empty, contain ',' or '${', or end in a space: '"
              + Printable.of(directory)
              + "'");
    }
    if (RpcSettings.CONTROLLERS.from(configuration).isEmpty()) {
      throw new MisuseException("Give --controller; on the cluster, 'ff status' shows its URL");
    }
    long spared = reserve == null ? defaultReserve(Path.of(volume)) : bytes("--reserve", reserve);
    configuration.set(ServerSettings.VOLUMES.name(), volume);
    configuration.setLong(ServerSettings.VOLUME_LIMIT.name(), most);
    if (reserve != null || !overridden.contains(ServerSettings.VOLUME_RESERVE.name())) {
      configuration.setLong(ServerSettings.VOLUME_RESERVE.name(), spared);
    }
    if (!overridden.contains(ServerSettings.BORROWED.name())) {
      configuration.setBoolean(ServerSettings.BORROWED.name(), true);
    }
    notes.accept(
        "Lending up to %s in %s, and leaving %s of its disk free"
            .formatted(
                Words.bytes(most),
                Printable.of(volume),
                Words.bytes(ServerSettings.VOLUME_RESERVE.from(configuration))));
    if (configuration.get(ServerSettings.ADDRESS.name()) == null) {
      InetAddress own = addressFacing(Caller.controllers("", configuration).get(0));
      String host =
          own instanceof Inet6Address ? "[" + own.getHostAddress() + "]" : own.getHostAddress();
      configuration.set(ServerSettings.ADDRESS.name(), host + ":0");
    }
  }

  private static long bytes(String option, String text) {
    return Values.size(text)
        .orElseThrow(
            () ->
                new MisuseException(
                    option
                        + " takes a size such as 500M or 200G, not '"
                        + Printable.of(text)
                        + "'"));
  }

  private static long defaultReserve(Path volume) throws IOException {
    Path existing = volume;
    while (!Files.exists(existing) && existing.getParent() != null) {
      existing = existing.getParent();
    }
    return Math.min(Files.getFileStore(existing).getTotalSpace() / 10, LARGEST_DEFAULT_RESERVE);
  }

  /** The cluster can reach this machine where its packets leave for the cluster. None is sent. */
  private static InetAddress addressFacing(URI controller) throws IOException {
    try (DatagramSocket socket = new DatagramSocket()) {
      socket.connect(
          new InetSocketAddress(
              InetAddress.getByName(controller.getHost()), Math.max(controller.getPort(), 1)));
      return socket.getLocalAddress();
    } catch (IOException e) {
      throw new IOException(
          "Cannot find a way to the controller " + controller + ": " + e.getMessage(), e);
    }
  }
}
