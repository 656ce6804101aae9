package org.freefactory.console;

import java.util.List;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.UnmatchedArgumentException;

/** Words for arguments that could not be parsed, with a guess at what was meant. */
final class Mistakes {
  private Mistakes() {}

  static String describe(ParameterException wrong) {
    String message = String.valueOf(wrong.getMessage());
    if (!(wrong instanceof UnmatchedArgumentException unmatched)
        || unmatched.getUnmatched().isEmpty()) {
      return message;
    }
    CommandSpec command = wrong.getCommandLine().getCommandSpec();
    String word = unmatched.getUnmatched().get(0);
    if (unmatched.isUnknownOption()) {
      String own =
          command.findOption("--sh") == null ? "" : "\nPut -- before a command that has options.";
      return message + guess(unmatched.getSuggestions()) + own;
    }
    if (!command.subcommands().isEmpty()) {
      return "There is no command '" + word + "'" + guess(unmatched.getSuggestions());
    }
    boolean knob = word.contains("=") && command.findOption("-k") != null;
    return knob ? message + "\nA knob is given as -k NAME=VALUE." : message;
  }

  private static String guess(List<String> suggestions) {
    return suggestions.isEmpty() ? "" : "\nDid you mean " + String.join(" or ", suggestions) + "?";
  }
}
