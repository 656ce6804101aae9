import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.FileNotFoundException;
import java.net.URI;
import java.nio.ByteBuffer;
import java.util.List;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FSDataInputStream;
import org.apache.hadoop.fs.FSDataOutputStream;
import org.apache.hadoop.fs.FileContext;
import org.apache.hadoop.fs.FileRange;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;

/** A program that knows only Hadoop. It takes the controller's URL and a directory to work in. */
public class UseFileSystem {
  public static void main(String[] arguments) throws Exception {
    Configuration configuration = new Configuration();
    configuration.set("keep.controllers", arguments[0]);
    Path directory = new Path("keep:///" + arguments[1]);
    FileSystem fs = directory.getFileSystem(configuration);

    Path draft = new Path(directory, "draft");
    try (FSDataOutputStream out = fs.create(draft)) {
      out.write("1234".getBytes(UTF_8));
      out.hflush();
    }
    try (FSDataOutputStream out = fs.append(draft)) {
      out.write("56789".getBytes(UTF_8));
    }
    Path file = new Path(directory, "file");
    fs.rename(draft, file);
    fs.setXAttr(file, "user.colour", "green".getBytes(UTF_8));
    try (FSDataInputStream in = fs.openFile(file).build().get()) {
      System.out.println(new String(in.readAllBytes(), UTF_8));
      FileRange range = FileRange.createFileRange(2, 3);
      in.readVectored(List.of(range), ByteBuffer::allocate);
      System.out.println(UTF_8.decode(range.getData().get()));
    }
    System.out.println(fs.globStatus(new Path(directory, "f*"))[0].getPath().getName());
    System.out.println(new String(fs.getXAttr(file, "user.colour"), UTF_8));
    System.out.println(fs.getFileChecksum(file));
    System.out.println(fs.getContentSummary(directory).getLength());
    try {
      fs.getFileStatus(draft);
    } catch (FileNotFoundException e) {
      System.out.println("no draft");
    }

    configuration.set("fs.AbstractFileSystem.keep.impl", "org.freefactory.fs.KeepFs");
    FileContext context = FileContext.getFileContext(URI.create("keep:///"), configuration);
    System.out.println(context.delete(directory, true));
  }
}
