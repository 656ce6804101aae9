package org.freefactory.console.jobs;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.freefactory.code.Functions;
import org.freefactory.console.Action;
import org.freefactory.console.Console;
import org.freefactory.console.Values;
import org.freefactory.functions.Exec;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "exec",
    customSynopsis = "ff exec INPUT [OPTION]... (--sh SCRIPT | -- COMMAND [ARGUMENT]...)",
    description = {
      "Run a command on each file of a data set, and print the output's key.",
      "The command gets the file on standard input and its path in MR_INPUT. Its standard output"
          + " becomes the output file of the same path, and what it writes under MR_OUT is added."
    },
    footerHeading = "%nExamples:%n",
    footer = {
      "  ff exec ./reads --glob '*.fq.gz' --sh 'zcat | wc -l' --print",
      "  ff exec ./samples.txt --each line --sh 'fetch \"$MR_INPUT\"' -o fetched",
      "  ff exec ./reads --with index=KEY --local -- bowtie2 -x index/lambda -U {}",
      "  ff exec ./reads --each segment --records fastq --pair '*_1.fq' \\",
      "    --pair '*_2.fq' --with index=KEY -- bowtie2 -x index/lambda -1 {1} -2 {2}"
    })
final class ExecCommand implements Action {
  enum Each {
    FILE,
    DIRECTORY,
    LINE,
    SEGMENT
  }

  @Parameters(
      index = "0",
      paramLabel = "INPUT",
      description = "A keep:// URI, a key, or a local path, which is stored first.")
  String input;

  @Parameters(
      index = "1..*",
      paramLabel = "COMMAND",
      description = "After --, the program and its arguments. No shell reads them.")
  List<String> command = new ArrayList<>();

  @Option(
      names = "--sh",
      paramLabel = "SCRIPT",
      description = "Run this in bash, which stops at the first command that fails.")
  String script = "";

  @Option(
      names = "--each",
      paramLabel = "WHAT",
      description = "Make a step of each file (the default), directory, line or segment.")
  Each each = Each.FILE;

  @Option(
      names = "--glob",
      paramLabel = "PATTERN",
      description =
          "Take only the files whose name matches; or whose path does, if it has a slash.")
  String glob = "";

  @Option(
      names = "--collect",
      paramLabel = "NAME",
      description = "Put all standard output into this one file, in step order.")
  String collect = "";

  @Option(
      names = "--local",
      description = "Also give the input as a read-only local path: in MR_FILE, and for {}.")
  boolean local;

  @Option(
      names = "--segment-size",
      paramLabel = "SIZE",
      converter = Values.Bytes.class,
      description = "The size of a segment. By default 8m to 128m, by the size of the file.")
  long segmentBytes;

  @Option(
      names = "--records",
      paramLabel = "FORMAT",
      description =
          "What a segment is made of: lines (the default), fastq, fasta, fixed:BYTES, or idx for"
              + " the offsets in FILE.idx.")
  String records = Exec.RECORDS.defaultValue().orElseThrow();

  @Option(
      names = "--pair",
      paramLabel = "PATTERN",
      description =
          "Give one step the files, or their matching segments, whose names agree in what * stands"
              + " for. They are in MR_FILE_1, MR_FILE_2, and for {1}, {2}. Give it twice or more.")
  List<String> pair = new ArrayList<>();

  @Mixin Submission submission;

  @Override
  public void run(Console console) throws IOException, InterruptedException {
    Map<String, String> knobs =
        Map.of(
            Exec.EACH.name(), each.name().toLowerCase(Locale.ROOT),
            Exec.SCRIPT.name(), script,
            Exec.COMMAND.name(), String.join(Exec.SEPARATOR, command),
            Exec.GLOB.name(), glob,
            Exec.COLLECT.name(), collect,
            Exec.LOCAL.name(), Boolean.toString(local),
            Exec.SEGMENT_BYTES.name(), Long.toString(segmentBytes),
            Exec.RECORDS.name(), records.toLowerCase(Locale.ROOT),
            Exec.PAIR.name(), String.join(Exec.SEPARATOR, pair));
    submission.run(console, Functions.findHere(Exec.NAME).orElseThrow(), input, knobs);
  }
}
