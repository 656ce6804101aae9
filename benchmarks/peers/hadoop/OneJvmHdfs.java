import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedReader;
import java.io.File;
import java.io.InputStreamReader;
import java.io.PrintStream;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.hdfs.HdfsConfiguration;
import org.apache.hadoop.hdfs.server.datanode.DataNode;
import org.apache.hadoop.hdfs.server.namenode.FSNamesystem;
import org.apache.hadoop.hdfs.server.namenode.NameNode;
import org.apache.hadoop.metrics2.lib.DefaultMetricsSystem;

/**
 * A NameNode and three DataNodes in the directory that is given. They are the real daemons, which
 * sync the edit log as MiniDFSCluster does not.
 *
 * <p>Each line of input is answered with the NameNode's address, once all DataNodes are there and
 * the blocks of deleted files have left the disk. The end of the input ends the program.
 */
public final class OneJvmHdfs {
  private static final int DATA_NODES = 3;
  private static final int COPIES = 2;
  private static final int MOST_TRIES = 900;

  public static void main(String[] arguments) {
    try {
      serve(new File(arguments[0]));
    } catch (Exception e) {
      e.printStackTrace();
    }
    Runtime.getRuntime().halt(0);
  }

  private static void serve(File directory) throws Exception {
    PrintStream answers = System.out;
    System.setOut(System.err);
    DefaultMetricsSystem.setMiniClusterMode(true);
    Configuration settings = new HdfsConfiguration();
    settings.set("fs.defaultFS", "hdfs://127.0.0.1:0");
    settings.set("dfs.namenode.name.dir", new File(directory, "name").toURI().toString());
    NameNode.format(settings);
    NameNode nameNode = NameNode.createNameNode(new String[0], settings);
    String address = "hdfs://127.0.0.1:" + nameNode.getNameNodeAddress().getPort();
    File data = new File(directory, "data");
    for (int node = 1; node <= DATA_NODES; node++) {
      Configuration own = new HdfsConfiguration();
      own.set("fs.defaultFS", address);
      own.set("dfs.datanode.data.dir", new File(data, "node" + node).toURI().toString());
      DataNode.createDataNode(new String[0], own);
    }

    BufferedReader requests = new BufferedReader(new InputStreamReader(System.in, UTF_8));
    while (requests.readLine() != null) {
      for (int tries = 0; !isAtRest(nameNode.getNamesystem(), data); tries++) {
        if (tries == MOST_TRIES) {
          throw new IllegalStateException("HDFS has not come to rest");
        }
        Thread.sleep(100);
      }
      answers.println(address);
    }
  }

  private static boolean isAtRest(FSNamesystem names, File data) {
    return names.getNumLiveDataNodes() == DATA_NODES
        && names.getCapacityTotal() > 0
        && !names.isInSafeMode()
        && names.getBlockManager().getMarkedDeleteQueue().isEmpty()
        && names.getPendingDeletionBlocks() == 0
        && replicas(data) <= COPIES * names.getBlocksTotal();
  }

  private static long replicas(File file) {
    if (file.getName().startsWith("blk_")) {
      return file.getName().endsWith(".meta") ? 0 : 1;
    }
    long count = 0;
    File[] children = file.listFiles();
    for (File child : children == null ? new File[0] : children) {
      count += replicas(child);
    }
    return count;
  }
}
