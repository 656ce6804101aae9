package org.freefactory.master;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.entry;

import java.util.Map;
import org.freefactory.job.wire.Code;
import org.freefactory.job.wire.CodeKind;
import org.freefactory.job.wire.Status;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ProgramBucketsTest extends WithJobs {
  @Test
  void programWritesQueuesOverAndReadsBuckets() throws Exception {
    String script =
        """
        case $MR_LEVEL in
          0) printf '1 a\\r\\n1 b\\r\\n2:1/0-2,0/7 all\\r\\n2:1/2 b\\r\\n' >"$MR_STEPS"
             printf seven >"$MR_BUCKETS_OUT/7" ;;
          1) tee "$MR_BUCKETS_OUT/0" | tr a-z A-Z >"$MR_BUCKETS_OUT/2" ;;
          2) cd "$MR_BUCKETS_IN"
             for bucket in */*; do printf '%s=%s ' $bucket "$(cat $bucket)"; done >"$MR_OUT/$MR_INPUT"
             cat >>"$MR_OUT/$MR_INPUT" ;;
        esac
        """;
    assertThat(jobs.output(run(script)))
        .containsExactly(
            entry("all", "0/7=seven 1/0=onetwo 1/1= 1/2=ONETWO "), entry("b", "1/2=ONETWO two"));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          echo 2:7 >$MR_STEPS                   | Line 1 of $MR_STEPS has '7' for a bucket
          echo 2:1/0, >$MR_STEPS                | has '' for a bucket
          echo 2:1/5-4 >$MR_STEPS               | has the buckets 1/5-4
          echo 2:1/0-999999999 >$MR_STEPS       | from 0 to 99999
          echo 2:1/0-99999,0/0 >$MR_STEPS       | more than 100000 buckets
          echo 2:2/0 >$MR_STEPS                 | only buckets of lower levels, not 2/0
          touch $MR_BUCKETS_OUT/007             | $MR_BUCKETS_OUT/007 is not a file named for
          mkdir $MR_BUCKETS_OUT/7               | $MR_BUCKETS_OUT/7 is not a file named for
          echo >$MR_BUCKETS_OUT/100000          | 0 to 99999, not 100000
          """)
  void mistakeFailsAtOnceAndSaysWhere(String script, String complaint) throws Exception {
    assertThat(run(script).getFailedSteps())
        .singleElement()
        .satisfies(step -> assertThat(step.getReason()).contains(complaint))
        .satisfies(step -> assertThat(step.getAttempts()).isOne());
  }

  private static Status run(String script) throws Exception {
    String code = jobs.store(Map.of("run", "#!/bin/sh\n" + script)).toString();
    return jobs.run(
        LocalJobs.request(new Scripted(), jobs.store(Map.of("a", "one", "b", "two")), Map.of())
            .setCode(new Code("program", CodeKind.PROGRAM, code, "run", "", "", "", "", false)));
  }
}
