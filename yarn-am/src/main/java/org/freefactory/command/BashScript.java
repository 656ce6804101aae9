package org.freefactory.command;

import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;

/**
 * Runs a script in bash so that a failed command fails it, also in the places where {@code -e} and
 * {@code pipefail} let that pass.
 */
final class BashScript {
  /**
   * Bash drops the status of {@code <(...)}, of {@code >(...)}, and of {@code $(...)} in an
   * argument, so a failure in any subshell is written to a file. SIGPIPE there means only that a
   * reader has had enough, so the subshell goes on, and must not end unnoticed.
   */
  private static final String NOTE_SUBSHELL_FAILURE =
      """
      case $?:$BASH_SUBSHELL:$-${ff_errexit-} in \
      141:[1-9]*:*e*) set +e; ff_errexit=e ;; \
      *:[1-9]*:*e*) printf '%%s %%s\\0' $? "$BASH_COMMAND" >>%s ;; \
      esac""";

  /**
   * A plain {@code wait} always succeeds, and by then bash may have forgotten its jobs. So each job
   * is noted as it starts, and {@code wait} fails with the first that the script has not asked
   * about. One that ended by SIGTERM or SIGPIPE was no longer wanted.
   */
  private static final String CHECKED_WAIT =
      """
      ff_jobs=(0); \
      trap '[[ ${ff_jobs[${!:-0}]-} ]] || { ff_jobs[$!]=0; [[ $(jobs -l) != *" $! "* ]] || ff_jobs[$!]=1; }' DEBUG; \
      wait() { \
      local ff_pid ff_status=0; \
      for ff_pid in "${!ff_jobs[@]}"; do \
      if (($# == 0 && ff_jobs[ff_pid] && BASHPID == $$)); then \
      builtin wait $ff_pid || case $? in 141 | 143) ;; *) ff_status=$((ff_status ? ff_status : $?)) ;; esac; \
      elif [[ " $* " != *" $ff_pid "* && $* != [-%]* ]]; then continue; fi; \
      ff_jobs[ff_pid]=0; \
      done; \
      builtin wait "$@" && return $ff_status; \
      }; \
      """;

  private static final Pattern WAIT = Pattern.compile("\\bwait\\b");

  private BashScript() {}

  /**
   * Returns the command line.
   *
   * @param failures gets each subshell's failed status, a space, its command and a zero byte
   */
  static List<String> arguments(String script, String argument, Path failures) {
    String trap = NOTE_SUBSHELL_FAILURE.formatted(Command.quote(failures.toString()));
    // All on the script's first line, so that bash's messages give the user's line numbers.
    String prelude =
        "shopt -s inherit_errexit 2>/dev/null || :; trap "
            + Command.quote(trap)
            + " ERR; "
            + (WAIT.matcher(script).find() ? CHECKED_WAIT : "");
    return List.of("bash", "-eE", "-o", "pipefail", "-c", "--", prelude + script, "bash", argument);
  }
}
