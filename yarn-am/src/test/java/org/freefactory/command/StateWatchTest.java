package org.freefactory.command;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.lang.reflect.Proxy;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.freefactory.step.Step;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A file system such as ext4 gives a new file the identity of the last one that was freed. */
class StateWatchTest {
  @TempDir private Path directory;

  private final List<String> saved = new ArrayList<>();

  @Test
  void lastStateIsSavedThoughTheOneBeforeCameDuringASave() throws Exception {
    try (StateWatch watch = new StateWatch(step())) {
      leave("first");
      watch.save(() -> false);
      leave("last");
      watch.saveIfReplaced(() -> false);
    }

    assertThat(saved).containsExactly("first", "last");
  }

  private void leave(String state) throws IOException {
    Path next = Files.writeString(directory.resolve("next"), state);
    Files.move(next, directory.resolve("state"), ATOMIC_MOVE);
  }

  private boolean saveWhileAnotherComes(Step.State state) throws IOException {
    leave("meanwhile");
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    state.writeTo(bytes);
    return saved.add(bytes.toString(UTF_8));
  }

  /** A real job gives a test no way to act in the middle of a save. */
  private Step step() {
    return (Step)
        Proxy.newProxyInstance(
            Step.class.getClassLoader(),
            new Class<?>[] {Step.class},
            (proxy, method, arguments) ->
                switch (method.getName()) {
                  case "directory" -> directory;
                  case "savedState" -> Optional.empty();
                  case "saveState" -> saveWhileAnotherComes((Step.State) arguments[0]);
                  default -> throw new AssertionError(method);
                });
  }
}
