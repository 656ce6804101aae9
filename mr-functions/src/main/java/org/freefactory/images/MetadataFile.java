package org.freefactory.images;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ArrayNode;
import java.io.IOException;
import java.io.InputStream;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.freefactory.records.Malformed;
import org.freefactory.step.InputFile;
import org.jspecify.annotations.Nullable;

/**
 * The JSON file beside a converted image, for the metadata that the image has no place for. It is
 * an array, to which each conversion that has something to save adds an object.
 */
public final class MetadataFile {
  private static final String SUFFIX = ".metadata.json";

  private static final ObjectMapper JSON =
      new ObjectMapper(
              JsonFactory.builder()
                  .streamReadConstraints(
                      StreamReadConstraints.builder().maxStringLength(Integer.MAX_VALUE).build())
                  .build())
          .enable(DeserializationFeature.FAIL_ON_TRAILING_TOKENS);

  private MetadataFile() {}

  public static String pathFor(String image) {
    return image + SUFFIX;
  }

  /** Whether a path is that of a metadata file. A pivot gives its name to its directory. */
  public static boolean isNamedSo(String path) {
    return path.endsWith(SUFFIX)
        || path.startsWith(SUFFIX, path.lastIndexOf('/') - SUFFIX.length());
  }

  /** Returns the metadata files among these, each under the path of its image. */
  public static Map<String, InputFile> byImage(List<InputFile> files) {
    Map<String, InputFile> candidates = new HashMap<>();
    files.stream()
        .filter(file -> file.path().endsWith(SUFFIX))
        .forEach(file -> candidates.put(file.path(), file));
    Map<String, InputFile> found = new HashMap<>();
    for (InputFile file : files) {
      InputFile beside = candidates.get(pathFor(file.path()));
      if (beside != null && !candidates.containsKey(file.path())) {
        found.put(file.path(), beside);
      }
    }
    return found;
  }

  /** Returns the files less the metadata files that {@link #byImage} found. */
  public static List<InputFile> without(List<InputFile> files, Map<String, InputFile> metadata) {
    Set<String> paths = new HashSet<>();
    metadata.values().forEach(file -> paths.add(file.path()));
    return files.stream().filter(file -> !paths.contains(file.path())).toList();
  }

  static Map<String, Object> entry(String path, PixelLayout layout, Metadata metadata) {
    Map<String, Object> entry = new LinkedHashMap<>();
    entry.put("source", path.substring(path.lastIndexOf('/') + 1));
    entry.put("width", layout.width());
    entry.put("height", layout.height());
    entry.put("bits", layout.bits());
    if (!layout.palette().isEmpty()) {
      entry.put("palette", layout.palette());
    }
    if (!metadata.description().isEmpty()) {
      entry.put("description", metadata.description());
    }
    if (!metadata.resolution().equals(Resolution.UNKNOWN)) {
      entry.put("resolution", metadata.resolution().toJson());
    }
    entry.put("other", toJson(metadata.others()));
    return entry;
  }

  private static Object toJson(Object value) {
    if (value instanceof Metadata.Item item) {
      Map<String, Object> json = new LinkedHashMap<>();
      json.put("name", item.name());
      json.put("offset", item.offset());
      json.put(item.value() instanceof byte[] ? "base64" : "value", toJson(item.value()));
      return json;
    }
    return value instanceof List<?> list ? list.stream().map(MetadataFile::toJson).toList() : value;
  }

  /** Returns a file with the entries of the earlier one, if there is one, and then the new ones. */
  static byte[] encode(@Nullable InputFile earlier, List<Map<String, Object>> entries)
      throws IOException {
    ArrayNode all = earlier == null ? JSON.createArrayNode() : read(earlier);
    entries.forEach(all::addPOJO);
    return (JSON.writerWithDefaultPrettyPrinter().writeValueAsString(all) + "\n").getBytes(UTF_8);
  }

  private static ArrayNode read(InputFile file) throws IOException {
    String problem = "it is named as convert's metadata files are, but is not a JSON array";
    try (InputStream in = file.open()) {
      if (JSON.readTree(in) instanceof ArrayNode array) {
        return array;
      }
    } catch (JsonProcessingException e) {
      long offset = e.getLocation() == null ? 0 : e.getLocation().getByteOffset();
      throw Malformed.at(file.path(), Math.max(0, offset), problem);
    }
    throw Malformed.at(file.path(), 0, problem);
  }
}
