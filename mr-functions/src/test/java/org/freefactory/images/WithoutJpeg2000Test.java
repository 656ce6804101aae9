package org.freefactory.images;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.File;
import java.lang.reflect.Method;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import javax.imageio.ImageReader;
import org.junit.jupiter.api.Test;

/** A site has deleted the library, as licenses/README.md offers. */
class WithoutJpeg2000Test {
  @Test
  void onlyJpeg2000IsRefusedAndTheLibraryIsNamed() throws Exception {
    List<URL> rest = new ArrayList<>();
    for (String entry : System.getProperty("java.class.path").split(File.pathSeparator)) {
      if (!entry.contains("jai-imageio-jpeg2000")) {
        rest.add(Path.of(entry).toUri().toURL());
      }
    }
    try (URLClassLoader site =
        new URLClassLoader(rest.toArray(URL[]::new), ClassLoader.getPlatformClassLoader())) {
      Class<?> formats = site.loadClass(ImageFormat.class.getName());
      Method newReader = formats.getDeclaredMethod("newReader");
      newReader.setAccessible(true);

      assertThat(newReader.invoke(formats.getField("TIFF").get(null)))
          .isInstanceOf(ImageReader.class);
      assertThatThrownBy(() -> newReader.invoke(formats.getField("JP2").get(null)))
          .cause()
          .hasMessageContaining("JPEG 2000 needs the library jai-imageio-jpeg2000");
    }
  }
}
