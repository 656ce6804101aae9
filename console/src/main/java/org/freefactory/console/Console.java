package org.freefactory.console;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.ObjectWriter;
import com.fasterxml.jackson.databind.SequenceWriter;
import com.fasterxml.jackson.databind.SerializationFeature;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.OutputStreamWriter;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.RemoteIterator;
import org.apache.hadoop.security.SecurityUtil;
import org.apache.hadoop.security.UserGroupInformation;
import org.apache.hadoop.util.Daemon;
import org.apache.hadoop.util.functional.CallableRaisingIOE;
import org.freefactory.console.ClusterSource.Need;

/** What a command has of the outside: the standard streams, all in UTF-8, and the cluster. */
public final class Console {
  private final InputStream in;
  private final StandardOutput out;
  private final StandardError err;
  private final ClusterSource cluster;

  Console(InputStream in, StandardOutput out, StandardError err, ClusterSource cluster) {
    this.in = in;
    this.out = out;
    this.err = err;
    this.cluster = cluster;
  }

  /** Returns the configuration of a cluster whose storage is up, starting one if need be. */
  public Configuration configuration() throws IOException, InterruptedException {
    return adopt(cluster.find(Need.STORAGE, this::note));
  }

  /** Like {@link #configuration()}, but also waits until YARN can run a job. */
  public Configuration jobConfiguration() throws IOException, InterruptedException {
    return adopt(cluster.find(Need.JOBS, this::note));
  }

  /** Hadoop looks for its way of logging in on the class path, where this configuration is not. */
  public static Configuration adopt(Configuration configuration) {
    if (SecurityUtil.getAuthenticationMethod(configuration)
        == UserGroupInformation.AuthenticationMethod.KERBEROS) {
      UserGroupInformation.setConfiguration(configuration);
    }
    return configuration;
  }

  public InputStream in() {
    return in;
  }

  /**
   * Returns standard output, for results that are bytes. It is buffered until the command ends or
   * flushes. Let its exceptions pass: a closed pipe then ends the command quietly.
   */
  public OutputStream out() {
    return out;
  }

  /** Writes a line of the result to {@link #out()}. */
  public void println(Object line) throws IOException {
    out.write((line + "\n").getBytes(UTF_8));
  }

  /** Writes records, lists and maps to {@link #out()} as one JSON document. */
  public void printJson(Object value) throws IOException {
    Writer text = new OutputStreamWriter(out, UTF_8);
    json().writeValue(text, value);
    text.append('\n').flush();
  }

  /** Writes a JSON array as its elements come. After a failure it is left open, and so invalid. */
  public void printJsonArray(RemoteIterator<?> elements) throws IOException {
    Writer text = new OutputStreamWriter(out, UTF_8);
    SequenceWriter array = json().writeValuesAsArray(text);
    while (elements.hasNext()) {
      array.write(elements.next());
    }
    array.close();
    text.append('\n').flush();
  }

  private static ObjectWriter json() {
    return new ObjectMapper()
        .writerWithDefaultPrettyPrinter()
        .without(JsonGenerator.Feature.AUTO_CLOSE_TARGET)
        .without(SerializationFeature.FLUSH_AFTER_WRITE_VALUE);
  }

  /** Writes a hint or a warning to standard error. */
  public void note(String line) {
    err.println(line);
  }

  /** Starts showing the progress of some work on standard error. */
  public Progress progress(String title, Progress.Unit unit) {
    return new Progress(err, title, unit, System::nanoTime);
  }

  /**
   * Starts showing the progress of work that writes to {@link #out()} as it goes. No bar is drawn
   * where that output may reach the same terminal.
   */
  public Progress progressBesideOutput(String title, Progress.Unit unit) {
    Progress progress = progress(title, unit);
    if (err.isTerminal() && !Files.isRegularFile(Path.of("/dev/stdout"))) {
      progress.close();
    }
    return progress;
  }

  /** Does work that cannot tell how far it has come, and shows how long it has been going. */
  @SuppressWarnings("FutureReturnValueIgnored") // The ticks end with the clock.
  public <T> T showingTime(String title, CallableRaisingIOE<T> work) throws IOException {
    ScheduledExecutorService clock =
        Executors.newSingleThreadScheduledExecutor(new Daemon.DaemonFactory());
    try (Progress progress = progress(title, Progress.Unit.SECONDS)) {
      clock.scheduleAtFixedRate(() -> progress.advance(1), 1, 1, TimeUnit.SECONDS);
      return work.apply();
    } finally {
      clock.shutdownNow();
    }
  }
}
