package org.freefactory.console.data;

import java.io.IOException;
import java.time.Instant;
import java.util.List;
import java.util.Locale;
import org.freefactory.console.Console;
import org.freefactory.console.Words;
import org.freefactory.keep.Keep;
import org.freefactory.keep.KeepPaths;
import org.freefactory.keep.Name;
import org.freefactory.keep.NameConflictException;
import org.freefactory.keep.Version;
import org.freefactory.manifest.Key;
import org.freefactory.manifest.TreePath;
import org.freefactory.text.Printable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.TypeConversionException;

@Command(
    name = "name",
    description = "Work with names: directories that keep their versions.",
    subcommands = {
      NameCommand.ListNames.class,
      NameCommand.Log.class,
      NameCommand.SetKey.class,
      NameCommand.Delete.class,
      PolicyCommand.class,
      ExportCommand.class,
      ImportCommand.class
    },
    footerHeading = "%nExamples:%n",
    footer = {"  ff name list", "  ff name log reads"})
final class NameCommand {
  @Command(
      name = "list",
      description = "List names: key, latest version, size and path.",
      footerHeading = "%nExamples:%n",
      footer = {"  ff name list", "  ff name list /projects --json"})
  static final class ListNames implements KeepAction {
    @Parameters(arity = "0..1", paramLabel = "PATH", description = "List only the names below it.")
    String below = "/";

    @Mixin ListFormat format;

    record NameRow(String name, String key, int version, long size, long files) {
      static NameRow of(Name name) {
        return new NameRow(
            KeepPaths.absolute(name.path()),
            name.key().toString(),
            name.latest().number(),
            name.size(),
            name.files());
      }

      String line() {
        return String.format(
            Locale.ROOT, "%-41s %4d %13d  %s", key, version, size, Printable.of(name));
      }
    }

    @Override
    public String subject() {
      return below;
    }

    @Override
    public void run(Keep keep, Console console) throws IOException {
      List<Name> names = keep.names().list(keep.resolve(below));
      format.print(console, names.stream().map(NameRow::of).toList(), NameRow::line);
    }
  }

  @Command(
      name = "log",
      description = "List a name's versions, oldest first: number, key, time, size and user.",
      footerHeading = "%nExamples:%n",
      footer = "  ff name log reads")
  static final class Log implements KeepAction {
    @Parameters(paramLabel = "NAME", description = "A path or keep:// URI.")
    String name;

    @Mixin ListFormat format;

    record VersionRow(int version, String key, String created, String user, long size, long files) {
      static VersionRow of(Version version) {
        return new VersionRow(
            version.number(),
            version.key().toString(),
            version.created().toString(),
            version.user(),
            version.size(),
            version.files());
      }

      String line() {
        String time = Words.time(Instant.parse(created));
        return String.format(
            Locale.ROOT, "%4d  %-41s %s %13d  %s", version, key, time, size, Printable.of(user));
      }
    }

    @Override
    public String subject() {
      return name;
    }

    @Override
    public void run(Keep keep, Console console) throws IOException {
      List<Version> versions = keep.names().versions(keep.resolve(name));
      format.print(console, versions.stream().map(VersionRow::of).toList(), VersionRow::line);
    }
  }

  @Command(
      name = "set",
      description = "Point a name at a key, as a new version. Without --if, it only creates.",
      footerHeading = "%nExamples:%n",
      footer = {
        "  ff name set reads $(ff put ./reads)",
        "  ff name set reads OLDER_KEY --if $(ff key reads)      roll back"
      })
  static final class SetKey implements KeepAction {
    @Parameters(index = "0", paramLabel = "NAME", description = "A path or keep:// URI.")
    String name;

    @Parameters(
        index = "1",
        paramLabel = "KEY",
        converter = KeyConverter.class,
        description = "What it is to hold.")
    Key key;

    @Option(
        names = "--if",
        paramLabel = "OLD_KEY",
        converter = KeyConverter.class,
        description = "Replace the name, but only if this is still its key.")
    @Nullable Key expected;

    @Override
    public String subject() {
      return name;
    }

    @Override
    public void run(Keep keep, Console console) throws IOException {
      TreePath path = keep.resolve(name);
      try {
        console.note(
            Words.version(keep, path, keep.names().set(path, KeepPaths.of(key), expected)));
      } catch (NameConflictException e) {
        String advice =
            e.current()
                .map(current -> "To replace that, use --if " + current)
                .orElse("To create it, leave out --if.");
        throw new IOException(e.getMessage() + "\n" + advice, e);
      }
    }
  }

  @Command(
      name = "delete",
      description = "Remove a name, with its files and all its versions.",
      footerHeading = "%nExamples:%n",
      footer = "  ff name delete reads")
  static final class Delete implements KeepAction {
    @Parameters(paramLabel = "NAME", description = "A path or keep:// URI.")
    String name;

    @Override
    public String subject() {
      return name;
    }

    @Override
    public void run(Keep keep, Console console) throws IOException {
      keep.names().delete(keep.resolve(name));
    }
  }

  /** Makes a malformed key a misuse. */
  static final class KeyConverter implements ITypeConverter<Key> {
    @Override
    public Key convert(String text) {
      return Key.tryParse(text)
          .orElseThrow(
              () ->
                  new TypeConversionException(
                      "'" + Printable.of(text) + "' is not a key: 32 hex digits, '+' and a size"));
    }
  }
}
