package example;

import java.io.IOException;
import java.io.OutputStream;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;

/** Writes standard input to a file, and prints its size. Takes a controller's URL and the file. */
public final class Upload {
  public static void main(String[] arguments) throws IOException {
    Configuration configuration = new Configuration();
    configuration.set("keep.controllers", arguments[0]);
    Path file = new Path(arguments[1]);
    try (FileSystem keep = file.getFileSystem(configuration)) {
      try (OutputStream out = keep.create(file)) {
        System.in.transferTo(out);
      }
      System.out.println(keep.getFileStatus(file).getLen());
    }
  }
}
