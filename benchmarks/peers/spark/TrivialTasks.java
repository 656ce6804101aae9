import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.spark.SparkConf;
import org.apache.spark.api.java.JavaSparkContext;

/**
 * Answers each line of input, a count, by running as many tasks and printing the numbers that they
 * give. The argument is a scratch directory. The end of the input ends the program.
 */
public final class TrivialTasks {
  public static void main(String[] arguments) {
    try {
      serve(arguments[0]);
    } catch (Exception e) {
      e.printStackTrace();
    }
    Runtime.getRuntime().halt(0);
  }

  private static void serve(String directory) throws Exception {
    SparkConf settings =
        new SparkConf()
            .setMaster("local[2]")
            .setAppName("trivial")
            .set("spark.local.dir", directory)
            .set("spark.driver.host", "127.0.0.1")
            .set("spark.driver.bindAddress", "127.0.0.1")
            .set("spark.log.level", "WARN")
            .set("spark.ui.enabled", "false")
            .set("spark.ui.showConsoleProgress", "false")
            .set("spark.ui.retainedTasks", "1000");
    JavaSparkContext spark = new JavaSparkContext(settings);
    BufferedReader requests = new BufferedReader(new InputStreamReader(System.in, UTF_8));
    for (String line = requests.readLine(); line != null; line = requests.readLine()) {
      int count = Integer.parseInt(line);
      List<Integer> numbers = IntStream.range(0, count).boxed().collect(Collectors.toList());
      System.out.println(
          String.join(" ", spark.parallelize(numbers, count).map(Object::toString).collect()));
    }
  }
}
