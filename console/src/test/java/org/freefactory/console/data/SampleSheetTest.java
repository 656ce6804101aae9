package org.freefactory.console.data;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.charset.Charset;
import java.util.List;
import java.util.stream.Stream;
import org.freefactory.console.TestConsole.Outcome;
import org.junit.jupiter.api.Test;

class SampleSheetTest extends OnCluster {
  private static final String BY_SAMPLE = "{Sample_ID}_*";

  @Test
  void tablesOfOtherToolsAreRead() throws IOException {
    put("a.fq");
    List<String> forms =
        List.of(
            "\"\",\"path\",\"x\"\n\"1\",\"a.fq\",\"%s\"\n",
            "\"path\"\t\"x\"\n\"1\"\t\"a.fq\"\t\"%s\"\n",
            ",path,x\n0,a.fq,%s\n",
            "#path\tx\n# a remark\na.fq\t%s\n",
            "Run 7; lanes 1, 2, 3\npath|x\na.fq|%s");
    for (int form = 0; form < forms.size(); form++) {
      tag(forms.get(form).formatted("v" + form)).result();

      assertThat(tags("a.fq")).isEqualTo("x=v" + form);
    }
  }

  @Test
  void headingWithAUnitOrASignCanBeSearched() throws IOException {
    put("a.fq");

    Outcome tagged = tag("path;conc (ng/µl);260/280\na.fq;2,5;1,8\n");

    assertThat(tagged.err()).contains("'260/280' becomes the attribute '260_280'");
    assertThat(ff.run("find", name, "conc (ng/µl)>2", "260_280<2").result()).endsWith("/a.fq");
    assertThat(ff.run("find", name, "conc>2").failure()).contains("names are 'conc (ng/µl)'");
  }

  @Test
  void accentsMatchWhetherJoinedOrApart() throws IOException {
    put("Köln/Mu\u0308ller.fq", "both/é", "both/e\u0301");

    tag("path,x\nKo\u0308ln/Müller.fq,1\nboth/é,2\nboth/e\u0301,3\n").result();

    assertThat(ff.run("find", name, "name=Müller*", "x=1").result()).endsWith("Mu\u0308ller.fq");
    assertThat(tags("both/é") + tags("both/e\u0301")).isEqualTo("x=2x=3");
  }

  @Test
  void illuminaSheetOfVersionOneFindsEachSamplesFiles() throws IOException {
    put("p/S1_S1_L001_R1.fq", "p/S1_S1_L002_R1.fq", "S1_S1_R1.fq", "S1_2_S2_L001.fq", "S10_S3.fq");
    String sheet =
        """
        [Header],,
        IEMFileVersion,4,
        Date,3/14/2026,
        [Reads],,
        151,,
        [Data],,
        Lane,Sample_ID,index
        1,S1,ACGT
        2,S1,ACGT
        1,S1_2,TTGA
        """;
    assertThat(tag(sheet).failure()).contains("--match '{Sample_ID}_*'");

    tag(sheet, "--match", BY_SAMPLE).result();

    assertThat(tags("p/S1_S1_L001_R1.fq")).isEqualTo("Lane=1 Sample_ID=S1 index=ACGT");
    assertThat(tags("p/S1_S1_L002_R1.fq")).isEqualTo("Lane=2 Sample_ID=S1 index=ACGT");
    assertThat(tags("S1_S1_R1.fq")).isEqualTo("Sample_ID=S1 index=ACGT");
    assertThat(tags("S1_2_S2_L001.fq")).isEqualTo("Lane=1 Sample_ID=S1_2 index=TTGA");
    assertThat(tags("S10_S3.fq")).isEmpty();
  }

  @Test
  void illuminaSheetOfVersionTwoJoinsItsSections() throws IOException {
    put("A_S1_R1.fq", "B_S2_R1.fq");

    tag(
            """
            [Header]
            FileFormatVersion,2
            [BCLConvert_Settings]
            OverrideCycles,Y151;I10;I10;Y151
            [BCLConvert_Data]
            Sample_ID,Index
            A,ACGT
            B,TTGA

            [Cloud_Settings]
            GeneratedVersion,1.2
            [Cloud_Data]
            Sample_ID,ProjectName
            A,liver
            """,
            "--match",
            BY_SAMPLE)
        .result();

    assertThat(tags("A_S1_R1.fq")).isEqualTo("Index=ACGT ProjectName=liver Sample_ID=A");
    assertThat(tags("B_S2_R1.fq")).isEqualTo("Index=TTGA Sample_ID=B");
  }

  @Test
  void rowThatMatchesNothingChangesNothing() throws IOException {
    put("A_1.fq");

    assertThat(tag("Sample_ID,x\nA,1\n*,2\nB,3\n", "--match", BY_SAMPLE).failure())
        .contains("Row 3", "Row 4", "matches B_*", "Nothing was changed");
    assertThat(tag("id,x\nA,1\n", "--match", BY_SAMPLE).failure()).contains("[Sample_ID]");
    assertThat(tag("id,x\nA,1\n", "--match", "*.fq").misuse()).contains("names no column");
    assertThat(tags("A_1.fq")).isEmpty();
  }

  @Test
  void sheetOfSeveralBatchesIsCheckedWholeAndThenApplied() throws IOException {
    StringBuilder sheet = new StringBuilder("path,n\n");
    for (int row = 0; row < 2500; row++) {
      folder.write("f" + row, "");
      sheet.append("f").append(row).append(',').append(row).append('\n');
    }
    put();

    assertThat(tag(sheet + "f0,other\nmissing,1\n").failure())
        .contains("Row 2502", "two values", "Row 2503", "missing");
    assertThat(ff.run("find", name, "n=*").failure()).contains("no file");

    assertThat(tag(sheet.toString()).err()).contains("Tagged 2,500 paths");
    assertThat(column("path", "find", name, "n>=0")).hasSize(2500);
    assertThat(tags("f1234")).isEqualTo("n=1234");
  }

  @Test
  void pointSetsOffThousandsWhereTheCommaIsTheDecimalMark() throws IOException {
    put("a", "b", "c");

    tag("path;reads;conc\na;1.200;2\nb;950;1,250\nc;12.500;0,8\n").result();

    assertThat(ff.run("find", name, "reads>1000").result()).matches(".*/a\n.*/c");
    assertThat(ff.run("find", name, "conc=1,250").result()).matches(".*/b");

    assertThat(tag("path;reads;conc\na;1.200;0.5\nb;1,2;\n").err()).contains("read as 1.2.");
    assertThat(tags("a")).isEqualTo("conc=0.5 reads=1.200");
  }

  @Test
  void illuminaFileOfAnotherSampleIsLeftAlone() throws IOException {
    put("S1_S1_L001_R1_001.fq", "S1_rep_S4_L001_R1_001.fq", "S1_qc.html", "S2_gut_S2_R1_001.fq");

    tag("[Data]\nSample_ID,Sample_Name\nS1,\nS2,S2_gut\n", "--match", BY_SAMPLE).result();

    assertThat(tags("S1_rep_S4_L001_R1_001.fq")).isEmpty();
    assertThat(tags("S1_S1_L001_R1_001.fq")).isEqualTo("Sample_ID=S1");
    assertThat(tags("S1_qc.html")).isEqualTo("Sample_ID=S1");
    assertThat(tags("S2_gut_S2_R1_001.fq")).contains("Sample_ID=S2");
  }

  @Test
  void quoteThatSwallowsRowsIsReported() throws IOException {
    put("a", "b", "c");

    assertThat(tag("path\tx\na\t\"big\nb\tsmall\nc\t5\"\n").err())
        .contains("quote in row 2", "3 lines");
  }

  @Test
  void assumedEncodingIsReportedWhereItMatters() throws IOException {
    put("a");
    String sheet = "path,city\na,Zürich\n";
    byte[] saved = sheet.getBytes(Charset.forName("x-MacRoman"));

    assertThat(ff.withInput(saved).run("tag", name, "--sheet", "-").err())
        .contains("Windows-1252", "'ZŸrich' in row 2");
    assertThat(tag(sheet).err()).doesNotContain("Windows-1252");
    assertThat(tag("path,city\na,Bern\n").err()).doesNotContain("Windows-1252");
  }

  private void put(String... files) throws IOException {
    for (String file : files) {
      folder.write(file, "");
    }
    ff.run("put", folder, name).result();
  }

  private Outcome tag(String sheet, String... options) {
    return ff.withInput(sheet.getBytes(UTF_8))
        .run(Stream.concat(Stream.of("tag", name, "--sheet", "-"), Stream.of(options)).toArray());
  }

  private String tags(String file) {
    return ff.run("tag", name + "/" + file).result().replace('\n', ' ');
  }
}
