package org.freefactory.console.cluster;

import java.io.IOException;
import org.freefactory.console.Action;
import org.freefactory.console.Console;
import org.freefactory.local.Installation;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code ff classpath}. */
@Command(
    name = "classpath",
    description = "Print the class path of Free Factory and the Hadoop that it brings.",
    footerHeading = "%nExamples:%n",
    footer = {
      "  javac -cp \"$(ff classpath)\" WordCount.java",
      "  spark-submit --jars \"$(ff classpath --client)\" query.py"
    })
final class ClasspathCommand implements Action {
  @Option(
      names = "--client",
      description = "Print only the one jar that a Hadoop or Spark install needs for keep://.")
  private boolean client;

  @Override
  public void run(Console console) throws IOException {
    Installation installation = Installation.current();
    console.println(client ? installation.clientJar() : installation.classPath());
  }
}
