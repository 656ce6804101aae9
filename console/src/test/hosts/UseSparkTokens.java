import java.security.PrivilegedExceptionAction;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.security.Credentials;
import org.apache.hadoop.security.UserGroupInformation;
import org.apache.spark.SparkConf;
import org.apache.spark.deploy.security.HadoopFSDelegationTokenProvider;

/** Collects tokens as Spark's driver does. Takes the controller's URL and a token's file. */
public final class UseSparkTokens {
  public static void main(String[] arguments) throws Exception {
    Configuration task = new Configuration();
    task.set("fs.defaultFS", "keep:///");
    task.set("keep.controllers", arguments[0]);
    Configuration driver = new Configuration(task);
    driver.set("keep.token.file", arguments[1]);

    Credentials credentials = new Credentials();
    SparkConf spark = new SparkConf().setMaster("local");
    boolean due =
        new HadoopFSDelegationTokenProvider()
            .obtainDelegationTokens(driver, spark, credentials)
            .isDefined();
    credentials.getAllTokens().forEach(token -> System.out.println(token.getKind()));
    System.out.println(due ? "to be renewed" : "never renewed");

    UserGroupInformation executor = UserGroupInformation.createRemoteUser("executor");
    executor.addCredentials(credentials);
    PrivilegedExceptionAction<FileSystem> connect = () -> FileSystem.get(task);
    try (FileSystem files = executor.doAs(connect)) {
      files.create(new Path("/part")).close();
      System.out.println("written by " + files.getFileStatus(new Path("/part")).getOwner());
    }
  }
}
