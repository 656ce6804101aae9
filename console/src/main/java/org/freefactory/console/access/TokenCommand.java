package org.freefactory.console.access;

import java.io.ByteArrayOutputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.Locale;
import org.apache.hadoop.security.Credentials;
import org.apache.hadoop.security.token.Token;
import org.freefactory.access.AccessSettings;
import org.freefactory.access.AccessToken;
import org.freefactory.access.SecretFile;
import org.freefactory.access.wire.TokenInfo;
import org.freefactory.access.wire.TokenKind;
import org.freefactory.console.Console;
import org.freefactory.console.Values;
import org.freefactory.console.data.KeepAction;
import org.freefactory.console.data.ListFormat;
import org.freefactory.keep.Keep;
import org.freefactory.text.Printable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.TypeConversionException;

@Command(
    name = "token",
    synopsisSubcommandLabel = "COMMAND",
    description = {
      "Make, list and revoke the tokens by which users and servers are known.",
      "A token's holder names its file in the setting keep.token.file."
    },
    subcommands = {
      TokenCommand.Create.class,
      TokenCommand.Show.class,
      TokenCommand.Revoke.class,
      TokenCommand.VoidKeys.class,
      TokenCommand.Delegate.class
    },
    footerHeading = "%nExamples:%n",
    footer = {"  ff token create ann --file ann.token", "  ff token list"})
final class TokenCommand {
  private static void checkFree(Path file) throws IOException {
    if (Files.exists(file, LinkOption.NOFOLLOW_LINKS)) {
      throw new IOException(
          "Cannot write the token to " + Printable.of(file) + ": it already exists");
    }
  }

  @Command(
      name = "create",
      description =
          "Make a token, as a superuser. The cluster keeps only its hash, so it is shown just this once.",
      footerHeading = "%nExamples:%n",
      footer = {
        "  ff token create ann --file ann.token --life 365d",
        "  ff token create node3 --server --file server.token",
        "  ff token create bobs-laptop --borrowed --file lender.token"
      })
  static final class Create implements KeepAction {
    @Parameters(paramLabel = "USER", description = "Whom it stands for.")
    String user;

    @Option(
        names = "--file",
        paramLabel = "FILE",
        description = "Write it to a new, private file, and not to standard output.")
    @Nullable Path file;

    @Option(
        names = "--server",
        description =
            "For a permanent block server. It gets the signing keys, and so can read and delete any block.")
    boolean server;

    @Option(
        names = "--borrowed",
        description = "For whoever lends a disk. Their server gets nothing that works on another.")
    boolean borrowed;

    @Option(
        names = "--life",
        paramLabel = "TIME",
        converter = Life.class,
        description = "How long it lasts, such as 90d. By default, until it is revoked.")
    @Nullable Duration life;

    @Option(
        names = "--label",
        paramLabel = "TEXT",
        description = "What 'ff token list' says of it.")
    String label = "";

    @Override
    public void run(Keep keep, Console console) throws IOException {
      AccessToken token = AccessToken.generate(user);
      if (file != null) {
        checkFree(file);
        token.write(file);
      }
      try {
        keep.tokens()
            .register(
                token,
                borrowed ? TokenKind.BORROWED : server ? TokenKind.SERVER : TokenKind.USER,
                label,
                life == null ? Duration.ZERO : life);
      } catch (IOException | IllegalArgumentException e) {
        if (file != null) {
          Files.delete(file);
        }
        throw e;
      }
      if (file == null) {
        console.println(token.text());
      }
      console.note(
          "Its id is "
              + token.id()
              + (life == null
                  ? ""
                  : ", and it expires at "
                      + Instant.now().plus(life).truncatedTo(ChronoUnit.SECONDS))
              + ". Its holder keeps it in a file of mode 600, and names that in the setting "
              + AccessSettings.TOKEN_FILE
              + ".");
    }
  }

  @Command(
      name = "list",
      description =
          "List your tokens, or as a superuser everyone's: id, kind, user, expiry and label.",
      footerHeading = "%nExamples:%n",
      footer = "  ff token list --json")
  static final class Show implements KeepAction {
    @Mixin ListFormat format;

    record Row(
        String id,
        String kind,
        String user,
        String created,
        @Nullable String expires,
        String label) {
      static Row of(TokenInfo token) {
        return new Row(
            token.getId(),
            token.getKind().name().toLowerCase(Locale.ROOT),
            token.getUser(),
            time(token.getCreated()),
            token.getExpires() == Long.MAX_VALUE ? null : time(token.getExpires()),
            token.getLabel());
      }

      private static String time(long millis) {
        return Instant.ofEpochMilli(millis).truncatedTo(ChronoUnit.SECONDS).toString();
      }

      String line() {
        return "%s  %-10s %-16s %-20s  %s"
            .formatted(
                id,
                kind,
                Printable.of(user),
                expires == null ? "never" : expires,
                Printable.of(label))
            .stripTrailing();
      }
    }

    @Override
    public void run(Keep keep, Console console) throws IOException {
      format.print(console, keep.tokens().list().stream().map(Row::of).toList(), Row::line);
    }
  }

  @Command(
      name = "revoke",
      description = "End a token, and the delegation tokens that were got with it.",
      footerHeading = "%nExamples:%n",
      footer = "  ff token revoke 3f9a1c0b7e2d4a65")
  static final class Revoke implements KeepAction {
    @Parameters(paramLabel = "ID", description = "As 'ff token list' shows it.")
    String id;

    @Override
    public void run(Keep keep, Console console) throws IOException {
      // The text is not repeated, for it may be the token itself.
      if (keep.tokens().list().stream().noneMatch(token -> token.getId().equals(id))) {
        throw new IOException("No token that you may see has that id; 'ff token list' shows them");
      }
      keep.tokens().revoke(id);
    }
  }

  @Command(
      name = "void-keys",
      description =
          "Replace the signing keys, as a superuser, once a server that had them is no longer trusted. Revoke its token first. Puts and jobs that are under way may fail.",
      footerHeading = "%nExamples:%n",
      footer = "  ff token void-keys")
  static final class VoidKeys implements KeepAction {
    @Override
    public void run(Keep keep, Console console) throws IOException {
      keep.tokens().voidKeys();
      console.note(
          "The old keys are void. Block servers drop them when they next announce themselves.");
    }
  }

  @Command(
      name = "delegate",
      description =
          "Write a delegation token to a file of Hadoop credentials, for jobs on a cluster without Kerberos.",
      footerHeading = "%nExamples:%n",
      footer = {
        "  ff token delegate job.tokens",
        "  HADOOP_TOKEN_FILE_LOCATION=job.tokens ff hadoop jar count.jar reads counts"
      })
  static final class Delegate implements KeepAction {
    @Parameters(paramLabel = "FILE", description = "A new file.")
    Path file;

    @Override
    public void run(Keep keep, Console console) throws IOException {
      checkFree(file);
      Token<?> token =
          keep.tokens()
              .delegate("")
              .orElseThrow(
                  () ->
                      new IOException("This cluster believes its callers, so jobs need no token"));
      Credentials credentials = new Credentials();
      credentials.addToken(token.getService(), token);
      ByteArrayOutputStream bytes = new ByteArrayOutputStream();
      credentials.writeTokenStorageToStream(new DataOutputStream(bytes));
      SecretFile.write(file, bytes.toByteArray());
    }
  }

  /** A bare number is too easily meant as days to be taken as seconds. */
  static final class Life implements ITypeConverter<Duration> {
    @Override
    public Duration convert(String text) {
      if (text.matches("[\\d.]+")) {
        throw new TypeConversionException(
            "'" + text + "' needs a unit, as in " + text + "d or " + text + "h");
      }
      return new Values.Time().convert(text);
    }
  }
}
