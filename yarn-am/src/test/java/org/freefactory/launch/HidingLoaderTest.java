package org.freefactory.launch;

import static org.assertj.core.api.Assertions.assertThat;

import org.apache.hadoop.conf.Configuration;
import org.junit.jupiter.api.Test;

class HidingLoaderTest {
  private static final ClassLoader OURS = HidingLoaderTest.class.getClassLoader();

  @Test
  void onlyAContainersOwnCodeGoesWithoutHadoopsDefaults() {
    assertThat(bufferSize(HidingLoader.withoutMapReduce(OURS))).isEqualTo(4096);
    assertThat(bufferSize(HidingLoader.withoutDefaults(OURS))).isEqualTo(-1);
  }

  private static int bufferSize(ClassLoader loader) {
    Configuration configuration = new Configuration();
    configuration.setClassLoader(loader);
    return configuration.getInt("io.file.buffer.size", -1);
  }
}
