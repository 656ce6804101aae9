package org.freefactory.garbage;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.HashSet;
import java.util.Random;
import java.util.Set;
import org.freefactory.manifest.Md5;
import org.junit.jupiter.api.Test;

class DigestSetTest {
  @Test
  void agreesWithAHashSet() {
    Random random = new Random(1);
    DigestSet digests = new DigestSet();
    Set<Md5> expected = new HashSet<>();
    assertThat(digests.contains(new Md5(0, 0))).isFalse();
    assertThat(digests.add(new Md5(0, 0))).isEqualTo(expected.add(new Md5(0, 0)));
    for (int i = 0; i < 20_000; i++) {
      Md5 digest = new Md5(random.nextInt(100) * 7919L, random.nextInt(100) * 104_729L);
      assertThat(digests.contains(digest)).isEqualTo(expected.contains(digest));
      assertThat(digests.add(digest)).isEqualTo(expected.add(digest));
    }
  }
}
