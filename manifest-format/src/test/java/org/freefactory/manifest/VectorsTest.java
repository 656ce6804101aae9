package org.freefactory.manifest;

import static java.util.stream.Collectors.toMap;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;
import static org.junit.jupiter.api.DynamicTest.dynamicTest;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.function.ThrowingConsumer;

/** The public cases of the Arvados SDKs, which are kept beside the repository. */
class VectorsTest {
  private static final Path VECTORS =
      Path.of(System.getProperty("project.root"), "../shared/manifests/vectors.json");

  @TestFactory
  Stream<DynamicTest> validManifestsGiveTheirKeyFilesAndNormalForm() throws IOException {
    return each(
        "valid",
        vector -> {
          Manifest manifest = Manifest.parse(vector.get("manifest").asText());

          assertThat(manifest.key()).hasToString(vector.get("key").asText());
          assertThat(sizes(manifest.tree()))
              .isEqualTo(
                  vector.get("files").properties().stream()
                      .collect(toMap(Map.Entry::getKey, file -> file.getValue().asLong())));
          if (vector.has("normalized")) {
            assertThat(Manifest.text(manifest.tree())).isEqualTo(vector.get("normalized").asText());
          }
        });
  }

  @TestFactory
  Stream<DynamicTest> invalidManifestsAreRefusedByLineAndToken() throws IOException {
    return each(
        "invalid",
        vector ->
            assertThatThrownBy(() -> Manifest.parse(vector.get("manifest").asText()))
                .isInstanceOf(ManifestException.class)
                .hasMessageMatching("Invalid manifest at line [1-9], token [1-9].*: .+"));
  }

  private static Map<String, Long> sizes(Tree tree) {
    return tree.files().stream()
        .collect(toMap(file -> file.path().toString(), file -> file.content().size()));
  }

  private static Stream<DynamicTest> each(String kind, ThrowingConsumer<JsonNode> check)
      throws IOException {
    boolean required = "1".equals(System.getenv("FF_REQUIRE_ALL"));
    assumeTrue(required || Files.exists(VECTORS), "Needs " + VECTORS);
    JsonNode vectors = new ObjectMapper().readTree(VECTORS.toFile()).get(kind);
    assertThat(vectors).isNotEmpty();
    return IntStream.range(0, vectors.size())
        .mapToObj(i -> dynamicTest(kind + " " + i, () -> check.accept(vectors.get(i))));
  }
}
