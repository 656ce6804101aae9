package org.freefactory.console.jobs;

import org.freefactory.console.Values;
import org.freefactory.job.JobId;
import org.freefactory.text.Sizes;
import picocli.CommandLine.ITypeConverter;

/** Reads the values that only the job commands take. */
final class JobValues {
  private JobValues() {}

  /** A worker's memory in megabytes, which is also what a bare number is. */
  static final class Megabytes implements ITypeConverter<Integer> {
    private static final int LEAST = 256;

    @Override
    public Integer convert(String text) {
      long bytes = Sizes.parse(text, 1 << 20).orElse(0);
      long megabytes = Math.round((double) bytes / (1 << 20));
      if (megabytes < LEAST || megabytes > Integer.MAX_VALUE) {
        throw Values.refuse(text, "a size of at least " + LEAST + "m, such as 512m or 4g");
      }
      return (int) megabytes;
    }
  }

  /** The id of a job. */
  static final class Id implements ITypeConverter<JobId> {
    @Override
    public JobId convert(String text) {
      if (!JobId.isValid(text)) {
        throw Values.refuse(text, "a job's id; 'ff job list' shows them");
      }
      return new JobId(text);
    }
  }
}
