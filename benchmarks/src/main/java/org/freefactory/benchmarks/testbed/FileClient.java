package org.freefactory.benchmarks.testbed;

import java.io.File;
import java.io.IOException;
import java.net.URISyntaxException;
import java.nio.file.Path;
import org.freefactory.benchmarks.client.ClientMain;
import org.freefactory.benchmarks.client.Operation;
import org.freefactory.benchmarks.client.Request;
import org.freefactory.local.Installation;

/** A JVM that runs {@link ClientMain} on one file system, and stays warm from round to round. */
public final class FileClient implements AutoCloseable {
  private final Conversation conversation;

  FileClient(String classPath, Path log) throws IOException {
    Command command =
        Command.java()
            .with(Installation.forRequests().toArray())
            .with("-Xmx4g", "--add-exports=java.base/jdk.internal.module=ALL-UNNAMED")
            .with("-cp", classPath + File.pathSeparator + harness(), ClientMain.class.getName());
    conversation = new Conversation(command, log);
  }

  private static Path harness() throws IOException {
    try {
      return Path.of(ClientMain.class.getProtectionDomain().getCodeSource().getLocation().toURI());
    } catch (URISyntaxException e) {
      throw new IOException(e);
    }
  }

  public void prepare(Request request) throws IOException {
    conversation.ask(request.line());
  }

  /** Does the work that was prepared. */
  void run() throws IOException {
    conversation.ask(ClientMain.RUN);
  }

  /** Fails unless the work that was prepared has been done, by this client or by a command. */
  public void check() throws IOException {
    conversation.ask(ClientMain.CHECK);
  }

  /** Does work that is not timed. */
  public void perform(Request request) throws IOException {
    prepare(request);
    run();
  }

  public void delete(String directory) throws IOException {
    perform(new Request(Operation.DELETE, directory, 0, 0, 1));
  }

  ProcessHandle process() {
    return conversation.process();
  }

  @Override
  public void close() {
    conversation.close();
  }
}
