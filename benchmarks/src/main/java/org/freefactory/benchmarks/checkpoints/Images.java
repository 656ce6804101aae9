package org.freefactory.benchmarks.checkpoints;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.IOException;
import java.io.OutputStream;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.freefactory.benchmarks.client.Noise;
import org.freefactory.benchmarks.testbed.Command;

/** Series of six images, each in a file of its own. */
enum Images {
  /** {@code gcore} of a Python process that rewrites 4% of its pages, at random, between images. */
  CORE {
    @Override
    void write(List<Path> files, long size) throws IOException, InterruptedException {
      String program =
          """
          import ctypes, mmap, os, random, subprocess, sys
          pages = int(sys.argv[1]) // 4096
          memory = mmap.mmap(-1, pages * 4096, flags=mmap.MAP_PRIVATE)
          for page in range(pages): memory.write(os.urandom(4096))
          ctypes.CDLL(None).prctl(0x59616d61, os.getpid(), 0, 0, 0)  # Its child may trace it.
          for file in sys.argv[2:]:
              subprocess.run(['gcore', '-o', file, str(os.getpid())], check=True)
              os.rename('%s.%d' % (file, os.getpid()), file)
              for page in random.sample(range(pages), pages // 25):
                  memory[page * 4096:(page + 1) * 4096] = os.urandom(4096)
          """;
      Command.of("python3", "-c", program, size).with(files.toArray()).run();
    }
  },

  /** Lines of numbers. Between images, a line is inserted at one random place in each 200 kB. */
  TEXT {
    @Override
    void write(List<Path> files, long size) throws IOException {
      for (int image = 0; image < files.size(); image++) {
        SplittableRandom lines = new SplittableRandom(1);
        SplittableRandom insertions = new SplittableRandom(2);
        try (Writer out = Files.newBufferedWriter(files.get(image), US_ASCII)) {
          for (long line = 0; line < size / LINE; line++) {
            out.write(
                lines.nextLong(SMALLEST, Long.MAX_VALUE)
                    + "\t"
                    + lines.nextLong(SMALLEST, Long.MAX_VALUE)
                    + "\n");
            int since = insertions.nextInt(200_000 / LINE);
            if (since < image) {
              out.write("inserted before line " + line + "\n");
            }
          }
        }
      }
    }
  },

  /** Nothing repeats. */
  NOISE {
    @Override
    void write(List<Path> files, long size) throws IOException {
      for (Path file : files) {
        try (OutputStream out = Files.newOutputStream(file)) {
          new Noise(new SplittableRandom().nextLong()).write(out, size);
        }
      }
    }
  };

  private static final int LINE = 40;
  private static final long SMALLEST = 1_000_000_000_000_000_000L;

  abstract void write(List<Path> files, long size) throws IOException, InterruptedException;

  List<Path> make(Path directory, long size) throws IOException, InterruptedException {
    List<Path> files =
        IntStream.rangeClosed(1, 6)
            .mapToObj(number -> directory.resolve("image" + number))
            .toList();
    write(files, size);
    return files;
  }
}
