package org.freefactory.command;

import java.nio.file.Path;
import java.util.List;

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
      shopt -s inherit_errexit 2>/dev/null || :; \
      ff_failed() { \
      case $1:$BASH_SUBSHELL:$-${ff_errexit-} in \
      141:[1-9]*:*e*) set +e; ff_errexit=e ;; \
      *:[1-9]*:*e*) printf '%%s %%s\\0' "$@" >>%s ;; \
      esac; \
      return $1; \
      }; \
      ff_on_error='ff_failed $? "$BASH_COMMAND" && :; '; \
      trap "$ff_on_error" ERR; \
      """;

  /** The script's own ERR trap runs after ours, and not in its place. */
  private static final String CHAINED_TRAP =
      """
      trap() { \
      builtin trap "$@" || return; \
      [[ ${1-} != -- ]] || shift; \
      [[ " ${*:2} " != *" ERR "* || $1 == -? ]] || builtin trap "$ff_on_error${1#-}" ERR; \
      }; \
      """;

  /**
   * {@code exit} raises no ERR, so a subshell first runs a command that fails with its status. A
   * bare one stays bare, since in a trap it keeps the status from before the trap.
   */
  private static final String CHECKED_EXIT =
      """
      ff_exit() { return $1; }; \
      exit() { \
      local ff_status=${1-$?}; \
      ((BASH_SUBSHELL == 0)) || ff_exit $ff_status; \
      ff_exit $ff_status && builtin exit "$@" || builtin exit "$@"; \
      }; \
      """;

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

  private BashScript() {}

  /**
   * Returns the command line.
   *
   * @param failures gets each subshell's failed status, a space, its command and a zero byte
   */
  static List<String> arguments(String script, String argument, Path failures) {
    // All on the script's first line, so that bash's messages give the user's line numbers.
    String prelude =
        NOTE_SUBSHELL_FAILURE.formatted(Command.quote(failures.toString()))
            + (script.contains("wait") ? CHECKED_WAIT : "")
            + (script.contains("exit") ? CHECKED_EXIT : "")
            + (script.contains("ERR") ? CHAINED_TRAP : "");
    return List.of("bash", "-eE", "-o", "pipefail", "-c", "--", prelude + script, "bash", argument);
  }
}
