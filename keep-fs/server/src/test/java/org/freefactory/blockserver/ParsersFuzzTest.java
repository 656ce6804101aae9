package org.freefactory.blockserver;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Random;
import org.freefactory.access.AccessToken;
import org.freefactory.blocks.ClusterHint;
import org.freefactory.blocks.Pass;
import org.freefactory.blocks.Permit;
import org.freefactory.blocks.Refusal;
import org.freefactory.keep.KeepPaths;
import org.freefactory.manifest.Locator;
import org.freefactory.manifest.Manifest;
import org.freefactory.manifest.ManifestException;
import org.freefactory.manifest.Tree;
import org.freefactory.rpc.UnauthenticatedException;
import org.freefactory.signing.Signer;
import org.freefactory.text.Printable;
import org.junit.jupiter.api.Test;

/**
 * Feeds the parsers of strangers' text with mutations of what is valid. Each must read or refuse,
 * and nothing else.
 */
class ParsersFuzzTest {
  private static final String ALPHABET = "0189afAKz+-@.:,/\\= \n\r\t\0é";
  private static final Signer SIGNER = Signer.alone(Duration.ofHours(1));
  private static final Locator SIGNED = SIGNER.signWritten("ann", Locator.of(new byte[9]));

  private interface Parser {
    void parse(String text) throws IOException;
  }

  private static void fuzz(String valid, Class<? extends Exception> refusal, Parser parser)
      throws IOException {
    parser.parse(valid);
    Random random = new Random(valid.length());
    for (int round = 0; round < 5000; round++) {
      StringBuilder text = new StringBuilder(valid);
      for (int edits = random.nextInt(1, 4); edits > 0; edits--) {
        int at = random.nextInt(text.length() + 1);
        String added =
            String.valueOf(ALPHABET.charAt(random.nextInt(ALPHABET.length())))
                .repeat(random.nextInt(8) == 0 ? 20 : random.nextInt(2));
        text.replace(at, at + random.nextInt(3), added);
      }
      Throwable thrown = catchThrowable(() -> parser.parse(text.toString()));
      if (thrown != null) {
        assertThat(thrown).as("for %s", Printable.of(text)).isInstanceOf(refusal);
      }
    }
  }

  @Test
  void locatorsAndPermits() throws IOException {
    Permit real = Permit.in(SIGNED).get(0);
    fuzz(
        SIGNED + "+K03@lab",
        Refusal.class,
        text ->
            Target.parse(text)
                .locator()
                .ifPresent(
                    block -> {
                      assertThat(ClusterHint.in(block)).hasSizeLessThan(4);
                      assertThat(Permit.in(block))
                          .filteredOn(
                              permit -> SIGNER.check("ann", block, permit) == Signer.Verdict.VALID)
                          .isSubsetOf(real);
                    }));
  }

  @Test
  void passes() throws IOException {
    String pass = SIGNER.pass(Pass.Rank.USER, "ann").text();
    fuzz(
        pass,
        UnauthenticatedException.class,
        text -> {
          SIGNER.openPass(text);
          assertThat(text).isEqualTo(pass);
        });
  }

  @Test
  void tokens() throws IOException {
    AccessToken token = new AccessToken("ann", "1".repeat(16), "2".repeat(64));
    fuzz(
        token.text(),
        IOException.class,
        text ->
            AccessToken.parse(text)
                .ifPresent(
                    read ->
                        assertThat(read.hash().equals(token.hash()))
                            .isEqualTo(text.equals(token.text()))));
  }

  @Test
  void ranges() throws IOException {
    fuzz(
        "bytes=10-99",
        Refusal.class,
        text ->
            ByteRange.parse(text, 50)
                .ifPresent(
                    range -> assertThat(List.of(-1, range.from(), range.to() - 1, 49)).isSorted()));
  }

  @Test
  void paths() throws IOException {
    fuzz(
        "/a/../b/./c",
        IllegalArgumentException.class,
        text -> assertThat(KeepPaths.parse(text).names()).doesNotContain("", ".", ".."));
  }

  @Test
  void manifests() throws IOException {
    fuzz(
        ". " + SIGNED + " 0:4:a\\040b 4:5:c/d\n./e " + Locator.EMPTY + " 0:0:\\056\n",
        ManifestException.class,
        text -> {
          Tree tree = Manifest.parse(text).tree();
          assertThat(Manifest.keyOf(Manifest.parse(Manifest.text(tree)).tree()))
              .isEqualTo(Manifest.keyOf(tree));
        });
  }

  @Test
  void smallManifestThatUnfoldsIntoMillionsOfSegmentsIsRefused() {
    String blocks = (" " + Locator.of(new byte[1]) + " " + Locator.of(new byte[] {1})).repeat(1000);
    byte[] text = ("." + blocks + " 0:2000:f".repeat(100_000) + "\n").getBytes(UTF_8);
    assertThatThrownBy(() -> Manifest.read(new ByteArrayInputStream(text), 100_000))
        .isInstanceOf(ManifestException.class)
        .hasMessageContaining("100000 names and segments");
  }
}
