package org.freefactory.functions;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.security.MessageDigest;
import java.util.HexFormat;
import java.util.List;
import org.apache.commons.codec.digest.DigestUtils;
import org.freefactory.compression.Decompressed;
import org.freefactory.records.Batches;
import org.freefactory.step.InputFile;
import org.freefactory.step.Knob;
import org.freefactory.step.Step;
import org.freefactory.step.StepFunction;

/** Each step appends the lines of a few files to the one output file. */
public final class Zhash implements StepFunction {
  private static final Knob HASH =
      Knob.choice(
          "hash",
          List.of("md5", "sha1", "sha224", "sha256", "sha384", "sha512"),
          "The digest. The output file is named after it, as in sha256sum.txt.");

  private static final Knob DECOMPRESS =
      Knob.choice(
          "decompress",
          List.of("true", "false"),
          "Whether to take off one layer of gzip, bzip2, xz or zstd.");

  private final byte[] buffer = new byte[128 << 10];

  @Override
  public String name() {
    return "zhash";
  }

  @Override
  public String description() {
    return "Writes md5sum.txt: the digest of each file, with one layer of compression taken off.";
  }

  @Override
  public List<Knob> knobs() {
    return List.of(HASH, DECOMPRESS);
  }

  @Override
  public void run(Step step) throws IOException {
    try (OutputStream out = step.create(HASH.from(step) + "sum.txt")) {
      if (step.level() == 0) {
        for (List<InputFile> batch : Batches.of(step.files())) {
          step.queue(1, batch.get(0).path(), batch);
        }
      } else {
        for (InputFile file : step.files()) {
          out.write(line(digest(step, file), file.path()).getBytes(UTF_8));
        }
      }
    }
  }

  private byte[] digest(Step step, InputFile file) throws IOException {
    MessageDigest digest = DigestUtils.getDigest(HASH.from(step).replace("sha", "SHA-"));
    try (InputStream in =
        Boolean.parseBoolean(DECOMPRESS.from(step))
            ? Decompressed.open(file.open(), file.path())
            : file.open()) {
      for (int count = in.read(buffer); count >= 0; count = in.read(buffer)) {
        digest.update(buffer, 0, count);
      }
    }
    return digest.digest();
  }

  /** As {@code md5sum} does, a backslash in front marks a line whose name has escapes. */
  private static String line(byte[] digest, String path) {
    String escaped = path.replace("\\", "\\\\").replace("\n", "\\n").replace("\r", "\\r");
    return (escaped.equals(path) ? "" : "\\")
        + HexFormat.of().formatHex(digest)
        + "  "
        + escaped
        + "\n";
  }
}
