package org.freefactory.console.data;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.time.LocalDate;
import java.time.ZoneId;
import java.util.List;
import java.util.stream.Stream;
import org.freefactory.console.TestConsole.Outcome;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

class FindCommandTest extends OnCluster {
  @BeforeEach
  void putFiles() throws IOException {
    folder.write("a.fq", "A".repeat(2048));
    folder.write("lane/b.fq", "B");
    Path old = folder.write("lane/c.txt", "");
    Files.setLastModifiedTime(
        old,
        FileTime.from(
            LocalDate.of(2020, 5, 17).atTime(12, 0).atZone(ZoneId.systemDefault()).toInstant()));
    ff.run("put", folder, name).result();
  }

  @Test
  void everyFieldSelects() {
    ff.run("tag", name + "/a.fq", "sample=007", "cycle=9").result();
    ff.run("tag", name + "/lane", "sample=NA12878", "cycle=10").result();
    ff.run("tag", name + "/lane/c.txt", "cycle=late").result();

    assertThat(find("sample=NA12878", "cycle>=10")).isEqualTo("lane/b.fq");
    assertThat(find("cycle<10")).isEqualTo("a.fq");
    assertThat(find("sample=7")).isEmpty();
    assertThat(find("sample!=NA*")).isEqualTo("a.fq");
    assertThat(find("name=b.fq", "sample=007")).isEmpty();
    assertThat(find("name=*.fq", "size<2k")).isEqualTo("lane/b.fq");
    assertThat(find("size=0")).isEqualTo("lane/c.txt");
    assertThat(find("path=*/lane/*", "age<1d")).isEqualTo("lane/b.fq");
    assertThat(find("modified=2020-05-17")).isEqualTo("lane/c.txt");
    assertThat(find("modified>2020-05-17")).isEqualTo("a.fq lane/b.fq");
    assertThat(find("owner=somebody")).isEmpty();
    assertThat(ff.run("find", "size>big").misuse()).contains("size>big");
    assertThat(ff.run("find", "cycle").failure()).contains("needs quotes");
  }

  @Test
  void collectionHasTheFilesAndNoBlockIsRead() throws IOException {
    spoil("A".repeat(2048).getBytes(UTF_8));

    String key = ff.run("find", name, "name=*.fq", "--collect").result();

    assertThat(column("path", "ls", "-R", key)).containsExactly("a.fq", "lane", "lane/b.fq");
    assertThat(ff.run("find", name, "name=*.fq", "-o", name + "-fq").result()).isEqualTo(key);
    assertThat(ff.run("find", name, "name=none", "--collect").failure()).contains("No file");
  }

  static Stream<Arguments> sheets() {
    return Stream.of(
        Arguments.of("UTF-8", "path,who,depth\na.fq,\"Zoë, A\",1.5\nlane/b.fq,,30\n"),
        Arguments.of(
            "UTF-8",
            "\ufeffsep=;\r\nwho;File;depth;;\r\nZoë, A;a.fq;1,5;;\r\n;;;;\r\n;lane/b.fq;30"),
        Arguments.of(
            "UTF-16", "Run 7\n\nfile name\twho\tdepth\n a.fq \tZoë, A\t1.5\nlane/b.fq\t\t30\n\n"),
        Arguments.of(
            "windows-1252",
            "[Data],,\rfastq_1,who,depth\r./a.fq, \"Zoë, A\" ,1.5\rlane/b.fq,,30\r"));
  }

  @ParameterizedTest
  @MethodSource("sheets")
  void sheetGivesTheSameHoweverItWasSaved(String encoding, String text) throws IOException {
    name += text.hashCode();
    ff.run("put", folder, name).result();

    ff.withInput(text.getBytes(Charset.forName(encoding)))
        .run("tag", name, "--sheet", "-")
        .result();

    assertThat(ff.run("tag", name + "/a.fq").result()).isEqualTo("depth=1.5\nwho=Zoë, A");
    assertThat(ff.run("tag", name + "/lane/b.fq").result()).isEqualTo("depth=30");
  }

  @Test
  void badSheetNamesItsRowAndChangesNothing() {
    assertThat(refusal("path,x\na.fq,1\nmissing,2\n")).contains("Row 3", "missing");
    assertThat(refusal("path,x\na.fq,1\na.fq,2\n")).contains("Row 3", "two values");
    assertThat(refusal("path,x\na.fq,1,5\n")).contains("Row 2", "without a name");
    assertThat(refusal("path,x,x\na.fq,1,2\n")).contains("'x' twice");
    assertThat(refusal("path,x\na.fq,\"1\n")).contains("quote");
    assertThat(refusal("id,x\na.fq,1\n")).contains("--column");
    assertThat(ff.run("tag", name + "/a.fq").result()).isEmpty();
  }

  @Test
  void columnThatIsNamedAsAFieldIsExplained() {
    byte[] sheet = "path;group;lanes\na.fq;control;1,2\n".getBytes(UTF_8);

    assertThat(ff.withInput(sheet).run("tag", name, "--sheet", "-").err())
        .contains("user.group", "read as 1.5");
    assertThat(find("user.group=control")).isEqualTo("a.fq");
  }

  @Test
  void numbersAndDatesOfASpreadsheetAreComparedRightlyOrNotAtAll() {
    for (String number : List.of("1,200.25", "1.200,25", "1 200,25", "1'200.25")) {
      ff.run("tag", name + "/a.fq", "CONC=" + number).result();
      assertThat(find("conc>1200.2", "conc<1200.3")).as(number).isEqualTo("a.fq");
    }
    assertThat(ff.run("tag", name + "/a.fq", "date=3/4/2026").err()).contains("two ways");
    ff.run("tag", name + "/lane/b.fq", "date=2026-07-01").result();

    assertThat(find("date>=2026-06-01")).isEqualTo("lane/b.fq");
    assertThat(ff.run("find", "path=lane/*").misuse()).contains("absolute");
    assertThat(ff.run("tag", name, "--sheet", folder).failure()).contains("is a directory");
  }

  @Test
  void valuesAreComparedAsWhatTheyAre() {
    ff.run(
            "tag",
            name + "/a.fq",
            "reads=12000000",
            "conc=2,5",
            "run=2026-11-20",
            "took=2h",
            "depth=100x")
        .result();
    ff.run("tag", name + "/lane", "reads=900", "conc=1.2", "run=1/15/2026", "took=45m", "depth=9x")
        .result();

    for (String condition :
        List.of(
            "reads>5M",
            "reads>=12,000,000",
            "conc>1,5",
            "run>2026/03/01",
            "run>2026-3-1",
            "run>=01.03.2026",
            "run=20 Nov 2026",
            "took>90 min",
            "depth>30x")) {
      assertThat(find(condition)).as(condition).isEqualTo("a.fq");
    }
    assertThat(find("reads>1G")).isEmpty();
    assertThat(find("modified=17.05.2020")).isEqualTo("lane/c.txt");
  }

  @Test
  void mistakeIsNeverAnsweredWithAnEmptyList() {
    ff.run("tag", name + "/a.fq", "sample=A", "reads=900", "run=3/4/2026").result();
    ff.run("tag", name + "/lane/b.fq", "reads=NA").result();

    assertThat(mistake("smaple=A")).contains("'smaple' is not a field", "names are 'sample'");
    assertThat(mistake("sise>1k")).contains("names are 'size'");
    assertThat(mistake("reads>1,200")).contains("decimal mark");
    assertThat(mistake("reads>")).contains("a value has to follow");
    assertThat(mistake("reads>many")).contains("reads=900, which cannot be compared");
    assertThat(mistake("sample>5")).contains("sample=A, which cannot be compared");
    assertThat(mistake("run>2026-02-30")).contains("neither a number");
    assertThat(mistake("run>5/6/2026")).contains("2026-06-05 or 2026-05-06");
    assertThat(mistake("run>2026-03-15")).contains("may be read as above or below");
    for (String sign : List.of("=>", "=<", "<>", ">>", "=~", "===")) {
      assertThat(ff.run("find", name, "reads" + sign + "5").misuse()).contains("not " + sign);
    }
    assertThat(find("run>2026-02-01")).isEqualTo("a.fq");
    assertThat(find("reads!=NA", "reads>1000")).isEmpty();
    assertThat(ff.run("find", name, "reads>5").err()).contains("1 file", "b.fq has reads=NA");
  }

  @Test
  void fieldThatShadowsAnAttributeSaysSo() {
    assertThat(ff.run("tag", name + "/a.fq", "Group=case", "Name=x", "Size=5", "Age=3d").err())
        .contains("user.group", "user.age");

    assertThat(mistake("group=case")).contains("write user.group");
    assertThat(mistake("name=x")).contains("write user.name");
    assertThat(mistake("size=5")).contains("write user.size");
    assertThat(ff.run("find", name, "group!=case").err()).contains("write user.group");
    assertThat(ff.run("find", name, "age<7d").err()).contains("write user.age");
    assertThat(ff.run("find", name, "size=large").misuse()).contains("user.size");
    assertThat(ff.run("find", name, "name=*.fq").err()).doesNotContain("user.name");
    assertThat(find("user.group=case")).isEqualTo("a.fq");
  }

  @Test
  void equalityDoesNotGuessAtAValueWithTwoReadings() {
    ff.run("tag", name + "/a.fq", "day=03/04/2026", "n=1,200").result();

    for (String condition : List.of("day=2026-03-04", "day!=2026-04-03", "n=1200", "n!=1200")) {
      assertThat(mistake(condition)).as(condition).contains("Could not decide on 1 file");
    }
    assertThat(find("day=03/04/2026", "day!=2026-05-05", "n=1,200")).isEqualTo("a.fq");
  }

  @Test
  void numberEqualsWhatASpreadsheetMadeOfIt() {
    ff.run("tag", name + "/a.fq", "reads=1,200,000").result();
    ff.run("tag", name + "/lane/b.fq", "reads=1.2E+06").result();
    ff.run("tag", name + "/lane/c.txt", "reads=01200000").result();

    assertThat(find("reads=1200000")).isEqualTo("a.fq lane/b.fq");
    assertThat(find("reads!=1200000")).isEqualTo("lane/c.txt");
  }

  @Test
  void emptyResultNamesTheConditionThatNoFileMet() {
    ff.run("tag", name + "/a.fq", "id=S1", "passed=TRUE").result();
    ff.run("tag", name + "/lane", "id=S10").result();

    for (String id : List.of("id=S1,S10", "id=S1|S10", "id=1..20", "id=\"S1\"", "id=")) {
      assertThat(whyEmpty("size>1g", id)).contains("the condition on size");
      assertThat(whyEmpty("name=*.fq", id)).contains("meets '" + id + "'", "'S1', 'S10'");
    }
    assertThat(whyEmpty("id=S1,S10")).contains("{A,B}");
    assertThat(find("id={S1,S10}")).isEqualTo("a.fq lane/b.fq lane/c.txt");
    assertThat(whyEmpty("passed=true")).contains("'TRUE'");
    assertThat(whyEmpty("path=/user")).contains("/a.fq'", "/**");
    assertThat(whyEmpty("id=S10", "name=a.fq")).contains("no file meets them all");
  }

  @Test
  void joinedConditionsAndTurnedSignsAreRefused() {
    ff.run("tag", name + "/a.fq", "note=this or x=1", "mark=!a").result();

    for (String joined : List.of("a=1 AND b=2", "a=1 or b > 2", "a>1&&a<5")) {
      assertThat(ff.run("find", name, joined).misuse()).contains("a word of its own");
    }
    assertThat(ff.run("find", name, "conc=!0.8").misuse()).contains("not =!");
    assertThat(find("note=this or x\\=1", "mark=\\!a")).isEqualTo("a.fq");
  }

  @Test
  void attributeHasOneValueHoweverItsNameIsSpelt() {
    String file = name + "/lane/b.fq";
    ff.run("tag", name + "/lane", "Sample=far").result();
    ff.run("tag", file, "Sample=old", "x=1").result();

    ff.run("tag", file, "sample=new").result();

    assertThat(ff.run("tag", file).result()).isEqualTo("sample=new\nx=1");
    assertThat(find("Sample=new")).isEqualTo("lane/b.fq");
    assertThat(ff.run("tag", file, "y=1", "Y=2").failure()).contains("two values");
    assertThat(ff.run("tag", file, "--remove", "smaple").failure()).contains("[sample, x]");
    ff.run("tag", name + "/a.fq", file, "--remove", "SAMPLE").result();
    assertThat(ff.run("tag", file).result()).isEqualTo("x=1");
  }

  private String whyEmpty(String... conditions) {
    Outcome outcome =
        ff.run(Stream.concat(Stream.of("find", name), Stream.of(conditions)).toArray());
    assertThat(outcome.result()).isEmpty();
    return outcome.err();
  }

  private String mistake(String condition) {
    return ff.run("find", name, condition, "--json").failure();
  }

  @Test
  void attributeIsRemoved() {
    ff.run("tag", name + "/a.fq", "x=1", "y=a=b").result();

    ff.run("tag", name + "/a.fq", "--remove", "x").result();

    assertThat(ff.run("tag", name + "/a.fq").result()).isEqualTo("y=a=b");
  }

  private String refusal(String sheet) {
    return ff.withInput(sheet.getBytes(UTF_8)).run("tag", name, "--sheet", "-").failure();
  }

  private String find(String... conditions) {
    Object[] words = Stream.concat(Stream.of("find", name), Stream.of(conditions)).toArray();
    return ff.run(words).result().replace(name + "/", "").replace('\n', ' ');
  }
}
