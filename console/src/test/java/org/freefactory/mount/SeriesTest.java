package org.freefactory.mount;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.Optional;
import org.freefactory.checkpoint.SaveOptions;
import org.freefactory.manifest.TreePath;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class SeriesTest {
  @ParameterizedTest
  @CsvSource({
    "*.t#, app.node3.t17, app.node3",
    "*.t#, app.t1.t2, app.t1",
    "*.t#, app.node3.txt,",
    "*.t#, .app.t17,",
    "state_#.dat, state_0017.dat, state.dat",
    "ckpt#, ckpt17, ckpt",
    "*#, run_a17, run_a",
    "'{app,sim}.node?.t#', sim.node3.t17, sim.node3",
    "[a-c]_#.*, b_2.dat, b.dat",
    "[a-c]_#.*, d_2.dat,",
    "*#, 17,"
  })
  void nameIsTheFileWithoutItsNumber(String pattern, String file, String name) {
    assertThat(new Series(pattern, SaveOptions.DEFAULT).nameOf(TreePath.of("d", file)))
        .isEqualTo(Optional.ofNullable(name).map(TreePath.of("d")::child));
  }

  @ParameterizedTest
  @ValueSource(strings = {"*.t*", "#", "a#b#", "dir/a#"})
  void patternNeedsOneNumberAndAName(String pattern) {
    assertThatThrownBy(() -> new Series(pattern, SaveOptions.DEFAULT))
        .hasMessageContaining("one #");
  }
}
