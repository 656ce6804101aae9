package org.freefactory.console.data;

import java.io.IOException;
import java.time.Duration;
import org.freefactory.console.Console;
import org.freefactory.console.MisuseException;
import org.freefactory.console.Values;
import org.freefactory.console.Words;
import org.freefactory.keep.Keep;
import org.freefactory.keep.KeepPaths;
import org.freefactory.keep.Retention;
import org.freefactory.keep.wire.Policy;
import org.freefactory.keep.wire.SetPolicy;
import org.freefactory.manifest.TreePath;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "policy",
    description = "Show or change which versions a name keeps, and how many copies it has.",
    footerHeading = "%nExamples:%n",
    footer = {
      "  ff name policy reads --keep 5         the last five versions",
      "  ff name policy reads --keep 30d       the versions of the last 30 days",
      "  ff name policy genome --copies 4",
      "  ff name policy genome --budget 500G   as many copies as fit"
    })
final class PolicyCommand implements KeepAction {
  @Parameters(paramLabel = "NAME", description = "A path or keep:// URI.")
  String name;

  @Option(
      names = "--keep",
      paramLabel = "all|N|AGE",
      converter = Values.Keeping.class,
      description =
          "Keep all versions, the last N, or those younger than AGE. The latest always stays.")
  @Nullable Retention retention;

  @Option(
      names = "--copies",
      paramLabel = "N|default",
      converter = CopiesConverter.class,
      description = "Keep at least N copies of its blocks. This ends a budget.")
  @Nullable Integer copies;

  @Option(
      names = "--budget",
      paramLabel = "SIZE",
      converter = Values.Bytes.class,
      description = "Keep as many copies as fit in SIZE, but no fewer than its files ask for.")
  @Nullable Long budget;

  @Override
  public String subject() {
    return name;
  }

  @Override
  public void run(Keep keep, Console console) throws IOException {
    if (copies != null && budget != null) {
      throw new MisuseException("Give --copies or --budget, not both");
    }
    TreePath path = keep.resolve(name);
    SetPolicy change = SetPolicy.newBuilder().setPath(KeepPaths.absolute(path)).build();
    if (retention != null) {
      change.setVersions(retention.versions());
      change.setVersionMillis(retention.millis());
    }
    if (copies != null || budget != null) {
      change.setCopies(copies == null ? 0 : copies);
      change.setBudget(budget == null ? 0 : budget);
    }
    if (retention != null || copies != null || budget != null) {
      keep.edit(change);
    }
    Policy policy = keep.names().policy(path);
    console.println("Versions: " + versions(policy));
    console.println("Copies:   " + copies(policy));
    if (retention != null && !retention.equals(Retention.ALL)) {
      console.note("Any others go with the name's next version, or the next collection.");
    }
  }

  private static String versions(Policy policy) {
    if (policy.getVersionMillis() > 0) {
      return "those younger than " + Lifetimes.words(Duration.ofMillis(policy.getVersionMillis()));
    }
    return policy.getVersions() > 0 ? "the last " + policy.getVersions() : "all";
  }

  private static String copies(Policy policy) {
    if (policy.getBudget() > 0) {
      return "as many as fit in " + Words.bytes(policy.getBudget());
    }
    return policy.getCopies() > 0 ? "at least " + policy.getCopies() : "default";
  }

  static final class CopiesConverter implements ITypeConverter<Integer> {
    @Override
    public Integer convert(String text) {
      return text.equals("default") ? Integer.valueOf(0) : new Values.Count().convert(text);
    }
  }
}
