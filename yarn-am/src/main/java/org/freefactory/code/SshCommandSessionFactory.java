package org.freefactory.code;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.eclipse.jgit.errors.TransportException;
import org.eclipse.jgit.lib.Config;
import org.eclipse.jgit.transport.CredentialsProvider;
import org.eclipse.jgit.transport.RemoteSession;
import org.eclipse.jgit.transport.SshSessionFactory;
import org.eclipse.jgit.transport.URIish;
import org.eclipse.jgit.util.FS;
import org.eclipse.jgit.util.SystemReader;

/**
 * Reaches a repository through the ssh program that git would run, so that the user's keys, agent,
 * known hosts and ssh configuration apply.
 */
final class SshCommandSessionFactory extends SshSessionFactory {
  private final String command;
  private final Path log;

  /** The program's standard error goes to {@code log}. */
  SshCommandSessionFactory(Config gitConfig, Path log) {
    this.log = log;
    command =
        Stream.of(
                SystemReader.getInstance().getenv("GIT_SSH_COMMAND"),
                gitConfig.getString("core", null, "sshCommand"))
            .filter(Objects::nonNull)
            .findFirst()
            .orElse("exec \"${GIT_SSH:-ssh}\"");
  }

  /** Returns what ssh and the remote git have complained of, if anything. */
  String errors() throws IOException {
    return Files.exists(log) ? new String(Files.readAllBytes(log), UTF_8).strip() : "";
  }

  @Override
  public RemoteSession getSession(URIish uri, CredentialsProvider unused, FS fs, int timeout)
      throws TransportException {
    String destination = (uri.getUser() == null ? "" : uri.getUser() + "@") + uri.getHost();
    if (destination.startsWith("-")) {
      throw new TransportException(uri, "a user or host cannot begin with -");
    }
    return new RemoteSession() {
      @Override
      public Process exec(String remoteCommand, int seconds) throws IOException {
        List<String> words = new ArrayList<>(List.of("sh", "-c", command + " \"$@\"", "sh"));
        if (uri.getPort() > 0) {
          words.addAll(List.of("-p", Integer.toString(uri.getPort())));
        }
        words.addAll(List.of(destination, remoteCommand));
        return new ProcessBuilder(words).redirectError(log.toFile()).start();
      }

      @Override
      public void disconnect() {
        // JGit ends the process.
      }
    };
  }

  @Override
  public String getType() {
    return "command";
  }
}
