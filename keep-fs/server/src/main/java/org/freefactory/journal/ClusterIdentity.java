package org.freefactory.journal;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.util.UUID;
import org.apache.curator.framework.api.transaction.CuratorOp;

/**
 * What a ZooKeeper tree belongs to. The record is plain JSON, so that any release can read the
 * format number of any other.
 *
 * @param id what the cluster's volumes carry, so that they are never taken for another cluster's
 * @param owner who first started the cluster, and owns its root directory
 * @param recovered when the tree was last imported, or 0
 * @param awaitsImport whether the id was taken from volumes, whose tree this ZooKeeper lacks
 */
public record ClusterIdentity(
    String id, String owner, long created, long recovered, boolean awaitsImport) {
  private static final String PATH = "/cluster";
  private static final int FORMAT = 1;

  /** The tree was written by a later release. Trying again will not help. */
  public static final class NewerFormatException extends IOException {
    private static final long serialVersionUID = 1;

    private NewerFormatException(int format) {
      super(
          "This cluster's ZooKeeper tree has format "
              + format
              + ", and this release reads up to "
              + FORMAT
              + ". Run the release that wrote it, or a later one.");
    }
  }

  /** Reads the identity, first giving the tree one if it is new. */
  public static ClusterIdentity establish(Znodes znodes, String user) throws IOException {
    ClusterIdentity fresh =
        new ClusterIdentity(
            UUID.randomUUID().toString(), user, System.currentTimeMillis(), 0, false);
    znodes.createIfAbsent(PATH, fresh.encode());
    JsonNode found = new ObjectMapper().readTree(znodes.read(PATH).orElseThrow().data());
    if (found.path("format").asInt() > FORMAT) {
      throw new NewerFormatException(found.path("format").asInt());
    }
    return new ClusterIdentity(
        found.required("id").asText(),
        found.required("owner").asText(),
        found.required("created").asLong(),
        found.path("recovered").asLong(),
        found.path("awaitsImport").asBoolean());
  }

  /** Returns the operation that makes this the tree's identity. */
  CuratorOp replace(Znodes znodes) throws IOException {
    return znodes.set(PATH, encode(), znodes.read(PATH).orElseThrow().version());
  }

  private byte[] encode() throws IOException {
    ObjectMapper json = new ObjectMapper();
    return json.writeValueAsBytes(
        json.createObjectNode()
            .put("format", FORMAT)
            .put("id", id)
            .put("owner", owner)
            .put("created", created)
            .put("recovered", recovered)
            .put("awaitsImport", awaitsImport));
  }
}
