package org.freefactory.console;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.security.SecurityUtil;
import org.apache.hadoop.security.UserGroupInformation;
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
    println(new ObjectMapper().writerWithDefaultPrettyPrinter().writeValueAsString(value));
  }

  /** Writes a hint or a warning to standard error. */
  public void note(String line) {
    err.println(line);
  }

  /** Starts showing the progress of some work on standard error. */
  public Progress progress(String title, Progress.Unit unit) {
    return new Progress(err, title, unit, System::nanoTime);
  }
}
