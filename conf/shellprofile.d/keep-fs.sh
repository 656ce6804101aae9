# Puts the keep:// file system on the class path of every Hadoop command and daemon.
#
# Copy this file into $HADOOP_CONF_DIR/shellprofile.d/. If the jar is elsewhere, set KEEP_FS_JAR
# in hadoop-env.sh to the path that 'ff classpath --client' prints.

hadoop_add_profile keep_fs

_keep_fs_hadoop_classpath() {
  hadoop_add_classpath "${KEEP_FS_JAR:-/opt/free-factory/lib/client/keep-fs.jar}"
}
