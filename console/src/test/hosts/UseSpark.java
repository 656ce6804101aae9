import org.apache.spark.sql.SparkSession;

/** A program that knows only Spark. It takes the controller's URL. */
public class UseSpark {
  public static void main(String[] arguments) {
    SparkSession spark =
        SparkSession.builder()
            .master("local[2]")
            .config("spark.driver.host", "127.0.0.1")
            .config("spark.ui.enabled", false)
            .config("spark.sql.shuffle.partitions", 2)
            .config("spark.hadoop.keep.controllers", arguments[0])
            .getOrCreate();
    spark
        .sql("select id, id % 3 as rest from range(300000)")
        .write()
        .partitionBy("rest")
        .parquet("keep:///numbers");
    spark.read().parquet("keep:///numbers").createOrReplaceTempView("numbers");
    spark
        .sql("select rest, count(*), sum(id) from numbers where rest > 0 group by 1 order by 1")
        .collectAsList()
        .forEach(System.out::println);
    spark.stop();
  }
}
