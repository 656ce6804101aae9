import java.io.IOException;
import java.net.URI;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileContext;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.io.Text;
import org.apache.hadoop.security.token.Token;
import org.apache.hadoop.security.token.TokenIdentifier;

/**
 * Uses what Hadoop finds through service providers, and then tries keep://. It takes the
 * controller's URL and a local directory.
 */
public class UseOtherSchemes {
  public static void main(String[] arguments) throws Exception {
    Configuration configuration = new Configuration();
    configuration.set("keep.controllers", arguments[0]);
    Path local = new Path("file://" + arguments[1]);
    System.out.println(local.getFileSystem(configuration).getFileStatus(local).isDirectory());
    System.out.println(FileContext.getLocalFSFileContext().getFileStatus(local).isDirectory());

    Token<TokenIdentifier> foreign = new Token<>();
    foreign.setKind(new Text("ANOTHER_KIND"));
    System.out.println(foreign.decodeIdentifier() + " " + foreign.isManaged());

    try {
      System.out.println(FileSystem.get(URI.create("keep:///"), configuration).getUri());
    } catch (IOException e) {
      System.out.println(e.getMessage());
    }
  }
}
