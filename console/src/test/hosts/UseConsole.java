import java.io.InputStream;
import java.net.HttpURLConnection;
import java.net.URI;
import java.security.PrivilegedExceptionAction;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.security.UserGroupInformation;

/** Fetches a URL as a browser with a ticket would. Takes a principal, its keytab and the URL. */
public class UseConsole {
  public static void main(String[] arguments) throws Exception {
    Configuration configuration = new Configuration();
    configuration.set("hadoop.security.authentication", "kerberos");
    UserGroupInformation.setConfiguration(configuration);
    PrivilegedExceptionAction<Long> fetch =
        () -> {
          HttpURLConnection reply =
              (HttpURLConnection) URI.create(arguments[2]).toURL().openConnection();
          reply.setRequestProperty("Accept", "text/plain");
          System.out.println(reply.getResponseCode());
          try (InputStream in =
              reply.getResponseCode() == 200 ? reply.getInputStream() : reply.getErrorStream()) {
            return in.transferTo(System.out);
          }
        };
    UserGroupInformation.loginUserFromKeytabAndReturnUGI(arguments[0], arguments[1]).doAs(fetch);
  }
}
