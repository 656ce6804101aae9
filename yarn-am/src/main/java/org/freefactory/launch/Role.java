package org.freefactory.launch;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;

/** What a container runs. */
public enum Role {
  /**
   * It does little arithmetic, so it gets only the quick compiler. Out of memory, it cannot trust
   * its books.
   */
  MASTER(
      "org.freefactory.master.MasterMain",
      "-XX:TieredStopAtLevel=1",
      "-XX:+ExitOnOutOfMemoryError"),
  /**
   * It needs the optimizing compiler for digests and for loops over records. By the usual
   * thresholds that also takes on what runs a few times a step, which costs far more than it saves.
   */
  WORKER(
      "org.freefactory.worker.WorkerMain",
      "-XX:Tier4InvocationThreshold=60000",
      "-XX:Tier4MinInvocationThreshold=6000",
      "-XX:Tier4CompileThreshold=150000",
      "-XX:Tier4BackEdgeThreshold=100000");

  /** The rest of a container is for the JVM itself, and for any command that it runs. */
  private static final int HEAP_PERCENT = 60;

  private final String mainClass;

  @SuppressWarnings("ImmutableEnumChecker") // It is made by List.of.
  private final List<String> options;

  Role(String mainClass, String... options) {
    this.mainClass = mainClass;
    this.options = List.of(options);
  }

  /** The arguments of the launch script. None needs quoting. */
  List<String> arguments(int memoryMb) {
    List<String> arguments = new ArrayList<>();
    arguments.add(name().toLowerCase(Locale.ROOT));
    arguments.addAll(List.of("-Xms48m", "-Xmx" + (long) memoryMb * HEAP_PERCENT / 100 + "m"));
    arguments.addAll(List.of("-XX:+UseSerialGC", "-XX:-UsePerfData"));
    arguments.addAll(options);
    // Older NodeManagers do not know YARN's placeholder for this, so it is written out.
    arguments.add("--add-opens=java.base/java.lang=ALL-UNNAMED");
    // Lets the block client load the Vector API once it has much to hash.
    arguments.add("--add-exports=java.base/jdk.internal.module=ALL-UNNAMED");

    // Java 24 and later warn of libraries that use either.
    arguments.add("--enable-native-access=ALL-UNNAMED");
    arguments.add("-Dsun.misc.unsafe.memory.access=allow");
    arguments.add("-Dfile.encoding=UTF-8");
    arguments.add("-Duser.timezone=UTC");
    arguments.add("-Dlog4j.configuration=org/freefactory/launch/log4j.properties");
    arguments.add(mainClass);
    return arguments;
  }
}
