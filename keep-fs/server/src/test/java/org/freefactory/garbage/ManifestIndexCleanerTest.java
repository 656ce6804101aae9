package org.freefactory.garbage;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.freefactory.journal.ManifestIndex;
import org.freefactory.journal.Znodes;
import org.freefactory.keep.Extents;
import org.freefactory.keep.stored.Blob;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Key;
import org.freefactory.manifest.Locator;
import org.freefactory.manifest.Md5;
import org.freefactory.manifest.Segment;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The entries have small parts, which spares the tests manifests of over 64 MiB. */
class ManifestIndexCleanerTest {
  private final byte[] shared = Yard.fresh();
  private final byte[] own = Yard.fresh();
  private final Key key = new Key(Md5.of(own), 70_000_000);
  private final Blob parts =
      new Blob(
          Extents.of(
              FileContent.of(
                  List.of(Segment.whole(Locator.of(shared)), Segment.whole(Locator.of(own))))));
  private Yard yard;
  private ManifestIndex index;

  @BeforeEach
  void storeEntry(@TempDir Path directory) throws IOException {
    yard = new Yard(directory, "1h");
    yard.put("name", shared);
    yard.write(own);
    index = new ManifestIndex(new Znodes(yard.zooKeeper));
    index.add(key, parts);
  }

  @AfterEach
  void stop() throws IOException {
    yard.close();
  }

  @Test
  void entryLastsUntilAPartHasLeftTheTrash() throws Exception {
    yard.collect();
    assertThat(index.find(key)).contains(parts);

    yard.ageByAYear(Md5.of(own));
    yard.collect();
    assertThat(yard.copies(own)).containsExactly("trash", "trash");
    assertThat(index.find(key)).contains(parts);

    yard.collectForGood();
    assertThat(yard.zooKeeper.getChildren().forPath("/manifests")).isEmpty();
  }

  @Test
  void entryStaysWhileAServerIsAway() throws IOException {
    yard.lose(Md5.of(own));
    yard.cluster.stopServer(2);

    yard.collect();

    assertThat(index.find(key)).contains(parts);
  }

  @Test
  void entryThatIsStoredAgainAfterItWasListedStays() throws IOException {
    ManifestIndex.Entry listed = index.list().get(0);

    index.add(key, parts);
    index.remove(listed);

    assertThat(index.find(key)).contains(parts);
  }
}
