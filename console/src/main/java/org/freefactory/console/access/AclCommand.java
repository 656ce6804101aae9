package org.freefactory.console.access;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
import org.apache.hadoop.security.AccessControlException;
import org.freefactory.console.Console;
import org.freefactory.console.data.KeepAction;
import org.freefactory.console.data.ListFormat;
import org.freefactory.keep.Keep;
import org.freefactory.keep.KeepPaths;
import org.freefactory.keep.wire.EditGrant;
import org.freefactory.keep.wire.Grant;
import org.freefactory.keep.wire.Right;
import org.freefactory.manifest.TreePath;
import org.freefactory.text.Printable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.TypeConversionException;

@Command(
    name = "acl",
    synopsisSubcommandLabel = "COMMAND",
    description = {
      "Grant rights on a directory and all below it, beyond its mode and POSIX ACL.",
      "A SUBJECT is anyone, user:NAME, group:NAME, kerberos:PRINCIPAL or host:NAME, where * stands for any text.",
      "The RIGHTS are read, list, write, delete and admin; reserve, to make a directory here that is one's own alone; and move, to be among the only ones who may change a name."
    },
    subcommands = {
      AclCommand.Give.class,
      AclCommand.Revoke.class,
      AclCommand.Show.class,
      AclCommand.Publish.class,
      AclCommand.Unpublish.class
    },
    footerHeading = "%nExamples:%n",
    footer = {"  ff acl grant reads 'kerberos:*@LAB.ORG' read,list", "  ff acl show reads"})
final class AclCommand {
  private static final String ANYONE = "anyone";
  private static final List<Right> READING = List.of(Right.READ, Right.LIST);

  private abstract static class OnDirectory implements KeepAction {
    @Parameters(index = "0", paramLabel = "PATH", description = "A directory or name.")
    String path;

    @Override
    public String subject() {
      return path;
    }

    List<Grant> grants(Keep keep) throws IOException {
      return keep.charter(keep.resolve(path)).getGrants();
    }

    void edit(Keep keep, String subject, List<Right> added, List<Right> removed)
        throws IOException {
      keep.edit(
          new EditGrant(KeepPaths.absolute(keep.resolve(path)), subject, added, removed, false));
    }

    void revoke(Keep keep, String subject, List<Right> rights) throws IOException {
      if (grants(keep).stream().noneMatch(grant -> grant.getSubject().equals(subject))) {
        throw new IOException(
            Printable.of(subject)
                + " has no grant on "
                + Printable.of(path)
                + " itself; 'ff acl show' lists those further up too");
      }
      edit(keep, subject, List.of(), rights);
    }
  }

  @Command(
      name = "grant",
      description = "Add to a subject's rights.",
      footerHeading = "%nExamples:%n",
      footer = {
        "  ff acl grant reads group:seq read,list,write",
        "  ff acl grant /scratch 'user:*' reserve",
        "  ff acl grant /reference/hg38 user:curator move"
      })
  static final class Give extends OnDirectory {
    @Parameters(index = "1", paramLabel = "SUBJECT", description = "Whom it is for.")
    String subject;

    @Parameters(
        index = "2..*",
        arity = "1..*",
        split = ",",
        paramLabel = "RIGHTS",
        converter = RightConverter.class,
        description = "Any of read, list, write, delete, admin, reserve and move.")
    List<Right> rights;

    @Override
    public void run(Keep keep, Console console) throws IOException {
      edit(keep, subject, rights, List.of());
    }
  }

  @Command(
      name = "revoke",
      description = "Take from a subject's rights.",
      footerHeading = "%nExamples:%n",
      footer = "  ff acl revoke reads group:seq write")
  static final class Revoke extends OnDirectory {
    @Parameters(index = "1", paramLabel = "SUBJECT", description = "As it was granted.")
    String subject;

    @Parameters(
        index = "2..*",
        split = ",",
        paramLabel = "RIGHTS",
        converter = RightConverter.class,
        description = "By default, all.")
    List<Right> rights = List.of(Right.values());

    @Override
    public void run(Keep keep, Console console) throws IOException {
      revoke(keep, subject, rights);
    }
  }

  @Command(
      name = "show",
      aliases = "list",
      description = "List the grants on a directory, and on those above it.",
      footerHeading = "%nExamples:%n",
      footer = "  ff acl show reads --json")
  static final class Show extends OnDirectory {
    @Mixin ListFormat format;

    record Row(String path, String subject, List<String> rights) {
      String line() {
        return "%-24s %-24s %s"
            .formatted(Printable.of(subject), String.join(",", rights), Printable.of(path));
      }
    }

    @Override
    public void run(Keep keep, Console console) throws IOException {
      TreePath asked = keep.resolve(path);
      List<Row> rows = new ArrayList<>(rows(keep, asked));
      for (int depth = asked.depth() - 1; depth >= 0; depth--) {
        try {
          rows.addAll(rows(keep, asked.prefix(depth)));
        } catch (AccessControlException e) {
          console.note(
              "You may not see the grants on "
                  + Printable.of(KeepPaths.absolute(asked.prefix(depth))));
        }
      }
      format.print(console, rows, Row::line);
    }

    private static List<Row> rows(Keep keep, TreePath directory) throws IOException {
      return keep.charter(directory).getGrants().stream()
          .map(
              grant ->
                  new Row(
                      KeepPaths.absolute(directory),
                      grant.getSubject(),
                      grant.getRights().stream()
                          .map(right -> right.name().toLowerCase(Locale.ROOT))
                          .toList()))
          .toList();
    }
  }

  @Command(
      name = "publish",
      description = "Let anyone read a name and its versions, with no credential at all.",
      footerHeading = "%nExamples:%n",
      footer = "  ff acl publish reads")
  static final class Publish extends OnDirectory {
    @Override
    public void run(Keep keep, Console console) throws IOException {
      edit(keep, ANYONE, READING, List.of());
      console.note(
          "Anyone who can reach the cluster can now read "
              + Printable.of(KeepPaths.uri(keep.resolve(path)))
              + ", whatever the modes of your files in it, and its earlier versions too.");
    }
  }

  @Command(
      name = "unpublish",
      description = "Take that back.",
      footerHeading = "%nExamples:%n",
      footer = "  ff acl unpublish reads")
  static final class Unpublish extends OnDirectory {
    @Override
    public void run(Keep keep, Console console) throws IOException {
      revoke(keep, ANYONE, READING);
    }
  }

  static final class RightConverter implements ITypeConverter<Right> {
    @Override
    public Right convert(String text) {
      return Stream.of(Right.values())
          .filter(right -> right.name().equalsIgnoreCase(text))
          .findAny()
          .orElseThrow(
              () ->
                  new TypeConversionException(
                      "'"
                          + Printable.of(text)
                          + "' is not a right. There are read, list, write, delete, admin, reserve and move."));
    }
  }
}
