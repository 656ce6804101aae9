# The cluster that an admin already has: HDFS, YARN and ZooKeeper, with defaults wherever they work.

# Prints a site file, of NAME=VALUE arguments and the properties on standard input.
site() {
  local pair
  echo '<configuration>'
  for pair; do
    echo "<property><name>${pair%%=*}</name><value>${pair#*=}</value></property>"
  done
  cat
  echo '</configuration>'
}

# Takes the properties to add to core-site.xml on standard input.
configure_hadoop() {
  mkdir /mnt/conf
  site fs.defaultFS=hdfs://node1:8020 "$@" >/mnt/conf/core-site.xml
  site </dev/null >/mnt/conf/hdfs-site.xml
  site </dev/null >/mnt/conf/yarn-site.xml \
    yarn.resourcemanager.hostname=node1 \
    yarn.log-aggregation-enable=true \
    yarn.nodemanager.resource.memory-mb=2048 \
    yarn.nodemanager.resource.cpu-vcores=2 \
    yarn.nodemanager.log-dirs=/tmp/userlogs \
    yarn.nodemanager.disk-health-checker.max-disk-utilization-per-disk-percentage=100
  site </dev/null >/mnt/conf/capacity-scheduler.xml \
    yarn.scheduler.capacity.root.queues=default \
    yarn.scheduler.capacity.root.default.capacity=100
  cat >/mnt/conf/log4j.properties <<'END'
log4j.rootLogger=INFO,stderr
log4j.appender.stderr=org.apache.log4j.ConsoleAppender
log4j.appender.stderr.target=System.err
log4j.appender.stderr.layout=org.apache.log4j.PatternLayout
log4j.appender.stderr.layout.ConversionPattern=%d %p %c{1}: %m%n
END
  # HDFS's daemons insist on these directories of pages, which Maven's jars lack.
  mkdir -p /mnt/hadoop/webapps/{hdfs,datanode,static}
}

daemon() {
  local host=$1 user=$2 class=org.apache.$3
  on "$host" "$user" stock "$class" "${@:4}" </dev/null &>>"/mnt/logs/$host-${class##*.}.log"
}

start_hadoop() {
  local host
  daemon node1 zookeeper zookeeper.server.ZooKeeperServerMain 2181 /home/zookeeper/data 2000 &
  daemon node1 yarn hadoop.yarn.server.resourcemanager.ResourceManager &
  daemon node1 hdfs hadoop.hdfs.server.namenode.NameNode -format
  daemon node1 hdfs hadoop.hdfs.server.namenode.NameNode &
  for host in "${hosts[@]}"; do
    daemon "$host" hdfs hadoop.hdfs.server.datanode.DataNode &
  done
  await 'the NameNode' page_has node1:9870/jmx?qry=Hadoop:name=FSNamesystemState,* NumLiveDataNodes
  on node1 hdfs hdfs dfs -mkdir -p /tmp/logs /user 2>/dev/null
  on node1 hdfs hdfs dfs -chmod -R 1777 /tmp 2>/dev/null
  for host in "${hosts[@]}"; do
    daemon "$host" yarn hadoop.yarn.server.nodemanager.NodeManager &
  done
  await 'the DataNodes' \
    page_has node1:9870/jmx?qry=Hadoop:name=FSNamesystemState,* '"NumLiveDataNodes" : 3'
  await 'the NodeManagers' \
    page_has node1:8088/jmx?qry=Hadoop:name=ClusterMetrics,* '"NumActiveNMs" : 3'
}

page_has() {
  [[ $(ssh node1 curl -sSf -m 10 "http://$1") == *$2* ]]
}
