package org.freefactory.master;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.List;
import java.util.Map;
import org.freefactory.job.wire.Request;
import org.freefactory.manifest.Key;
import org.freefactory.step.Bucket;
import org.freefactory.step.Step;
import org.freefactory.step.StepFunction;

/** A function that does what the test at hand has set, and pieces to make that of. */
public final class Scripted implements StepFunction {
  interface Body {
    void run(Step step) throws IOException, InterruptedException;
  }

  private static volatile Body body;

  @Override
  public String name() {
    return "scripted";
  }

  @Override
  public String description() {
    return "";
  }

  @Override
  public void run(Step step) throws IOException, InterruptedException {
    body.run(step);
  }

  static Request.Builder request(Body script) {
    body = script;
    return LocalJobs.request(new Scripted(), Key.EMPTY, Map.of());
  }

  /** Runs the script in so many steps, whose inputs count from 0. */
  static Request.Builder fanOut(int count, Body script) {
    return request(
        step -> {
          if (step.level() == 0) {
            queue(step, count);
          } else {
            script.run(step);
          }
        });
  }

  /** Has writers at level 1, and at level 2 a reader for each bucket. Inputs count from 0. */
  static Request.Builder shuffle(int writers, Body writer, int buckets, Body reader) {
    return request(
        step -> {
          if (step.level() > 0) {
            (step.level() == 1 ? writer : reader).run(step);
            return;
          }
          queue(step, writers);
          for (int i = 0; i < buckets; i++) {
            step.queue(2, Integer.toString(i), List.of(), List.of(new Bucket(1, i)));
          }
        });
  }

  static void queue(Step step, int count) throws IOException {
    for (int i = 0; i < count; i++) {
      step.queue(1, Integer.toString(i), List.of());
    }
  }

  static void write(Step step, String path, String text) throws IOException {
    try (OutputStream out = step.create(path)) {
      out.write(text.getBytes(UTF_8));
    }
  }

  static void write(Step step, int bucket, String text) throws IOException {
    step.write(bucket).write(text.getBytes(UTF_8));
  }

  /** Returns the text of all of a step's buckets. */
  static String read(Step step) throws IOException {
    StringBuilder text = new StringBuilder();
    for (Bucket bucket : step.buckets()) {
      try (InputStream in = step.read(bucket)) {
        text.append(new String(in.readAllBytes(), UTF_8));
      }
    }
    return text.toString();
  }

  /** Writes the step's buckets to a file that is called as its input is. */
  static void gather(Step step) throws IOException {
    write(step, step.input(), read(step));
  }
}
