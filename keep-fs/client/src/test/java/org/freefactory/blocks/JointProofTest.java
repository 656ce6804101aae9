package org.freefactory.blocks;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.security.MessageDigest;
import java.util.HexFormat;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;

class JointProofTest {
  private static final String FIRST = "01".repeat(16);
  private static final String SECOND = "02".repeat(16);

  private final byte[] block = "the bytes of a block".getBytes(UTF_8);
  private final AtomicInteger passes = new AtomicInteger();

  @Test
  void serversThatAnswerInTimeShareOnePass() throws Exception {
    // The claimed size sets the patience: two seconds.
    JointProof proof = new JointProof(counted(Integer.MAX_VALUE), 2);
    try (Workers workers = new Workers()) {
      Future<JointProof.Proof> other = workers.start(() -> proof.prove(FIRST));

      JointProof.Proof joint = proof.prove(SECOND);

      assertThat(other.get()).isEqualTo(joint);
      assertThat(joint.nonces()).isIn(FIRST + SECOND, SECOND + FIRST);
      assertThat(joint.digest()).isEqualTo(sha256(joint.nonces()));
      assertThat(passes).hasValue(1);
    }
  }

  @Test
  void serverThatComesLateGetsAProofOfItsOwn() throws Exception {
    JointProof proof = new JointProof(counted(block.length), 2);

    assertThat(proof.prove(FIRST)).isEqualTo(new JointProof.Proof(FIRST, sha256(FIRST)));
    assertThat(proof.prove(SECOND)).isEqualTo(new JointProof.Proof(SECOND, sha256(SECOND)));
  }

  private String sha256(String nonces) throws Exception {
    MessageDigest sha = MessageDigest.getInstance("SHA-256");
    sha.update(HexFormat.of().parseHex(nonces));
    return HexFormat.of().formatHex(sha.digest(block));
  }

  private Bytes counted(int size) {
    return new Bytes() {
      @Override
      public int size() {
        return size;
      }

      @Override
      public void feed(int from, int to, Sink sink) throws IOException {
        passes.incrementAndGet();
        sink.accept(block, 0, block.length);
      }
    };
  }
}
