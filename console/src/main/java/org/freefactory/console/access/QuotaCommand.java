package org.freefactory.console.access;

import java.io.IOException;
import org.freefactory.console.Console;
import org.freefactory.console.Values;
import org.freefactory.console.Words;
import org.freefactory.console.data.KeepAction;
import org.freefactory.keep.Entry;
import org.freefactory.keep.Keep;
import org.freefactory.keep.KeepPaths;
import org.freefactory.keep.wire.Charter;
import org.freefactory.keep.wire.SetQuota;
import org.freefactory.manifest.TreePath;
import org.freefactory.text.Sizes;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "quota",
    description = {
      "Show a directory's quotas or, as a superuser, set them.",
      "As in HDFS, directories count as files, and bytes count once for each copy."
    },
    footerHeading = "%nExamples:%n",
    footer = {
      "  ff quota /user/ann --bytes 2T --files 1000000",
      "  ff quota /user/ann --files none"
    })
final class QuotaCommand implements KeepAction {
  @Parameters(paramLabel = "PATH", description = "A directory.")
  String path;

  @Option(
      names = "--bytes",
      paramLabel = "SIZE|none",
      converter = Limit.class,
      description = "The most bytes of all copies.")
  @Nullable Long bytes;

  @Option(
      names = "--files",
      paramLabel = "N|none",
      converter = Limit.class,
      description = "The most files and directories, with this one.")
  @Nullable Long files;

  @Override
  public String subject() {
    return path;
  }

  @Override
  public void run(Keep keep, Console console) throws IOException {
    TreePath directory = keep.resolve(path);
    if (bytes != null || files != null) {
      keep.edit(new SetQuota(KeepPaths.absolute(directory), files, bytes));
    }
    Charter charter = keep.charter(directory);
    Entry entry = keep.status(directory);
    console.println(
        "Bytes: "
            + Words.bytes(entry.copiedSize())
            + (charter.getByteQuota() < 0
                ? ", no quota"
                : " of " + Words.bytes(charter.getByteQuota())));
    console.println(
        "Files: "
            + (entry.files() + entry.directories())
            + (charter.getEntryQuota() < 0 ? ", no quota" : " of " + charter.getEntryQuota()));
  }

  static final class Limit implements ITypeConverter<Long> {
    @Override
    public Long convert(String text) {
      return text.equalsIgnoreCase("none")
          ? -1
          : Sizes.parse(text)
              .orElseThrow(() -> Values.refuse(text, "'none' or a size such as 512k or 64m"));
    }
  }
}
