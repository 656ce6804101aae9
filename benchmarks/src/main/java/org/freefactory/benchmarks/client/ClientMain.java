package org.freefactory.benchmarks.client;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.util.StringUtils;

/**
 * Works on the default file system as its input tells it. A {@link Request} gets a piece of work
 * ready, {@link #RUN} does it and {@link #CHECK} checks it. Each is answered with one line when it
 * is done; a failure ends the program.
 */
public final class ClientMain {
  public static final String RUN = "run";
  public static final String CHECK = "check";

  private final FileSystem files;
  private final LargeFiles large;
  private final SmallFiles small;

  private ClientMain(FileSystem files) {
    this.files = files;
    this.large = new LargeFiles(files);
    this.small = new SmallFiles(files);
  }

  public static void main(String[] arguments) {
    try {
      Configuration configuration = new Configuration();
      // Every read has to reach a server.
      configuration.set("keep.blocks.cache", "0");
      new ClientMain(FileSystem.get(configuration)).serve();
    } catch (IOException | InterruptedException | RuntimeException e) {
      System.err.print(StringUtils.stringifyException(e));
    }
    Runtime.getRuntime().halt(0);
  }

  private void serve() throws IOException, InterruptedException {
    BufferedReader input = new BufferedReader(new InputStreamReader(System.in, UTF_8));
    Work work = Work.NONE;
    for (String line = input.readLine(); line != null; line = input.readLine()) {
      switch (line) {
        case RUN -> work.timed().run();
        case CHECK -> work.check().run();
        default -> work = prepare(Request.parse(line));
      }
      System.out.println("done");
    }
  }

  private Work prepare(Request request) throws IOException, InterruptedException {
    Path directory = new Path(request.directory());
    return switch (request.operation()) {
      case WRITE -> large.write(request);
      case WRITE_AGAIN -> large.writeAgain(request);
      case READ -> large.read(request);
      case READ_RANGES -> large.readRanges(request);
      case CREATE -> small.create(request);
      case OPEN -> small.open(request);
      case STATUS -> small.status(request);
      case RENAME -> small.rename(request);
      case ROWS -> new JobFiles(files, request).rows();
      case LINE -> new JobFiles(files, request).line();
      case DELETE -> new Work(() -> files.delete(directory, /* recursive= */ true), () -> {});
    };
  }
}
