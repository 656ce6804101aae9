package org.freefactory.web;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.sun.security.auth.module.UnixSystem;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.hadoop.yarn.api.records.ApplicationReport;
import org.apache.hadoop.yarn.client.api.YarnClient;
import org.awaitility.core.ConditionFactory;
import org.freefactory.console.TestInstallation;
import org.freefactory.console.jobs.Outside;
import org.freefactory.controller.Probe;
import org.freefactory.keep.Keep;
import org.freefactory.keep.Tags;
import org.freefactory.text.Printable;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.openqa.selenium.By;
import org.openqa.selenium.Keys;
import org.openqa.selenium.chrome.ChromeDriver;
import org.openqa.selenium.chrome.ChromeDriverService;
import org.openqa.selenium.chrome.ChromeOptions;

/** Headless Chromium on the one-machine cluster, with names that try to be markup. */
@Tag("slow")
class BrowserIT {
  private static final List<String> HOSTILE =
      List.of(
          "<img src=x onerror=document.title=1>",
          "\"'><b>&amp;",
          "a%2Fb%25 +;c?d#e",
          "é😀",
          "javascript:alert(1)",
          "..\\x");

  @TempDir private static Path directory;
  private static TestInstallation ff;
  private static ChromeDriver browser;
  private static String console;

  @BeforeAll
  static void start() throws Exception {
    Path chromium = Outside.installed("/usr/bin/chromium", "chromium");
    Path driver = Outside.installed("/usr/bin/chromedriver", "chromium-driver");
    ff = new TestInstallation(directory);
    assertThat(ff.run("up").result()).contains("/login?key=");
    console = ff.status().get("web").asText();
    try (Keep keep = Keep.connect(ff.configuration())) {
      Probe.put(
          keep,
          "odd",
          HOSTILE.stream().flatMap(name -> Stream.of(name, "<i>text</i>")).toArray(String[]::new));
      Probe.put(
          keep,
          "pages",
          "a.html",
          "<script>document.title='ran'</script>",
          "b.svg",
          "<svg onload=\"document.title='ran'\"/>");
      keep.edit(Tags.edit(keep.resolve("odd"), "note", "<b>bold</b>"));
    }
    ChromeOptions options =
        new ChromeOptions()
            .setBinary(chromium.toFile())
            .addArguments(
                "--headless",
                "--disable-gpu",
                "--disable-quic",
                "--no-first-run",
                "--disable-background-networking",
                "--disable-component-update",
                "--disable-sync",
                "--user-data-dir=" + directory.resolve("profile"));
    if (new UnixSystem().getUid() == 0) {
      options.addArguments("--no-sandbox");
    }
    options.setExperimentalOption(
        "prefs", Map.of("download.default_directory", directory.resolve("downloads").toString()));
    browser =
        new ChromeDriver(
            new ChromeDriverService.Builder()
                .usingDriverExecutable(driver.toFile())
                .withEnvironment(Map.of("XDG_CACHE_HOME", directory.toString()))
                .build(),
            options);
    browser.get(console);
    assertThat(text("h1")).isEqualTo("Log in");
    browser.get(ff.status().get("login").asText());
  }

  @AfterAll
  static void stop() throws Exception {
    if (browser != null) {
      browser.quit();
    }
    if (ff != null) {
      ff.close();
    }
  }

  @Test
  void everyNameIsTextAndLeadsToItsFile() {
    for (String name : HOSTILE) {
      browser.get(console);
      click("odd");
      assertThat(browser.findElements(By.cssSelector("main img, main b"))).isEmpty();
      click(Printable.of(name));

      assertThat(text("h1")).isEqualTo(Printable.of(name));
      assertThat(text("pre")).isEqualTo("<i>text</i>");
    }
    click("Search");
    browser.switchTo().activeElement().sendKeys("note=\\<b>*", Keys.ENTER);
    patiently()
        .until(() -> browser.findElements(By.cssSelector("tbody tr")).size() == HOSTILE.size());
    assertThat(text("tbody .tag")).isEqualTo("note=<b>bold</b>");
  }

  @Test
  void storedPagesAreDownloadedAndNeverRun() throws Exception {
    for (String name : List.of("a.html", "b.svg")) {
      browser.get(console);
      click("pages");
      click(name);
      click("Download");

      Path file = directory.resolve("downloads").resolve(name);
      patiently().until(() -> Files.readString(file).contains("document.title='ran'"));
      assertThat(browser.getTitle()).startsWith(name);
    }
  }

  @Test
  void viewerStepsThroughAStackByKeyboard() throws Exception {
    Path folder = Files.createDirectory(directory.resolve("images"));
    for (int cycle = 1; cycle <= 3; cycle++) {
      Files.write(
          folder.resolve("<c" + cycle + ">.tif"),
          TestImages.encode("tiff", TestImages.ramp(100 * cycle, 50)));
    }
    ff.run("put", folder, "images").result();
    browser.get(console);
    click("images");
    click("Thumbnails");
    patiently().until(() -> widths(".tiles img").equals(List.of("100", "200", "150")));
    click("<c1>.tif");
    browser.findElement(By.name("stretch")).click();
    patiently().until(() -> browser.getCurrentUrl().contains("stretch=on"));

    browser.findElement(By.tagName("body")).sendKeys(Keys.ARROW_RIGHT);

    patiently()
        .until(
            () ->
                text("#position").equals("2 of 3") && widths("figure img").equals(List.of("200")));
    assertThat(browser.findElement(By.cssSelector("figure img")).getDomAttribute("src"))
        .contains("stretch=on");
  }

  @Test
  void jobIsSubmittedWatchedToItsEndAndRunAgain() throws Exception {
    browser.get(console + "/jobs");
    click("New job");
    browser.findElement(By.partialLinkText("zhash")).click();
    browser.findElement(By.name("input")).sendKeys("missing", Keys.ENTER);
    patiently().until(() -> text(".alert").contains("No such file"));
    browser.findElement(By.name("input")).clear();
    browser.findElement(By.name("knob.hash")).sendKeys("sha256");
    browser.findElement(By.name("input")).sendKeys("odd", Keys.ENTER);
    awaitState("succeeded");

    assertThat(text("#progress")).contains("6 / 6", HOSTILE.get(0));
    assertThat(browser.findElements(By.cssSelector(".timeline rect"))).isNotEmpty();
    String page = browser.getCurrentUrl();
    assertThat(text("#output"))
        .isEqualTo(ff.run("run", "zhash", text("#input"), "-k", "hash=sha256").result());
    press("again");
    patiently()
        .until(() -> browser.findElements(By.cssSelector("#replays circle.same")).size() == 2);
    browser.get(page);
    browser.findElement(By.id("output")).click();
    click("sha256sum.txt");
    assertThat(text("pre").lines()).hasSize(HOSTILE.size());
  }

  @Test
  void yarnsLinkLeadsToAJobThatCanBeResizedFrozenThawedAndKilled() throws Exception {
    String script = "echo '<b>log</b>' >&2; sleep 600";
    String id =
        ff.run(
                "exec",
                "keep:///user/" + System.getProperty("user.name") + "/pages",
                "--sh",
                script,
                "--detach")
            .result();
    patiently().until(() -> ff.run("job", "logs", id).out().contains("log"));
    try (YarnClient yarn = YarnClient.createYarnClient()) {
      yarn.init(ff.configuration());
      yarn.start();
      browser.get(
          yarn.getApplications().stream()
              .filter(application -> application.getName().endsWith(id))
              .map(ApplicationReport::getTrackingUrl)
              .findAny()
              .orElseThrow());
    }
    awaitState("running");
    assertThat(browser.getCurrentUrl()).startsWith(console).endsWith(id);

    browser
        .findElement(By.name("workers"))
        .sendKeys(Keys.chord(Keys.CONTROL, "a"), "7", Keys.ENTER);
    patiently()
        .until(() -> "7".equals(browser.findElement(By.name("workers")).getDomAttribute("value")));
    press("freeze");
    awaitState("frozen");
    press("thaw");
    awaitState("running");
    press("kill");
    awaitState("killed");
    click("Logs");
    assertThat(text("pre")).contains("<b>log</b>");
  }

  private static void awaitState(String state) {
    patiently().until(() -> text("h1 .badge").equals(state));
  }

  private static void press(String action) {
    browser.findElement(By.cssSelector("button[value=" + action + "]")).click();
  }

  private static void click(String link) {
    browser.findElement(By.linkText(link)).click();
  }

  private static String text(String selector) {
    return browser.findElement(By.cssSelector(selector)).getText();
  }

  private static List<String> widths(String selector) {
    return browser.findElements(By.cssSelector(selector)).stream()
        .map(image -> image.getDomProperty("naturalWidth"))
        .toList();
  }

  /** A live page replaces its parts under the test's hands. */
  private static ConditionFactory patiently() {
    return await()
        .atMost(Duration.ofMinutes(2))
        .pollInterval(Duration.ofMillis(200))
        .ignoreExceptions();
  }
}
