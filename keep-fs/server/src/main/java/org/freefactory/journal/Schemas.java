package org.freefactory.journal;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.util.List;
import org.apache.avro.Schema;
import org.freefactory.keep.stored.Batch;
import org.freefactory.keep.stored.Blob;
import org.freefactory.keep.stored.Edit;
import org.freefactory.keep.stored.NameHead;
import org.freefactory.keep.stored.SealPointer;
import org.freefactory.rpc.Codec;

/** Records in znodes carry only their schema's fingerprint. The schemas are kept here, once. */
final class Schemas {
  private static final String PATH = "/schemas";

  private Schemas() {}

  /** Stores this release's schemas, and teaches the codecs those of every other. */
  static void exchange(Znodes znodes) throws IOException {
    List<Codec<?>> codecs =
        List.of(
            Codec.of(Batch.class),
            Codec.of(Edit.class),
            Codec.of(SealPointer.class),
            Codec.of(NameHead.class),
            Codec.of(Blob.class));
    for (Codec<?> codec : codecs) {
      znodes.createIfAbsent(
          PATH + "/" + codec.fingerprint(), codec.schema().toString().getBytes(UTF_8));
    }
    List<String> paths = znodes.children(PATH).stream().map(name -> PATH + "/" + name).toList();
    for (byte[] text : znodes.readAll(paths)) {
      Schema schema = new Schema.Parser().parse(new String(text, UTF_8));
      codecs.stream()
          .filter(codec -> codec.schema().getFullName().equals(schema.getFullName()))
          .forEach(codec -> codec.learn(schema));
    }
  }
}
