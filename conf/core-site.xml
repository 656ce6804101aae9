<?xml version="1.0" encoding="UTF-8"?>
<!--
  What a Hadoop cluster adds to its core-site.xml to use Keep. docs/deploy.md has the steps, and
  docs/settings.md every setting.
  The one-machine cluster does not read this file: it writes its own, into $FF_HOME/conf.
-->
<configuration>

  <!-- Clients and block servers. A client needs only this, and its credential. -->
  <property>
    <name>keep.controllers</name>
    <value>http://head1.example.org:7480,http://head2.example.org:7480</value>
  </property>

  <!-- For FileContext, which has no ServiceLoader. YARN and MapReduce's master use it. -->
  <property>
    <name>fs.AbstractFileSystem.keep.impl</name>
    <value>org.freefactory.fs.KeepFs</value>
  </property>

  <!-- A second cluster, for keep://archive/ paths.
  <property>
    <name>keep.controllers.archive</name>
    <value>http://archive.example.org:7480</value>
  </property>
  -->

  <!-- Keep in place of HDFS. YARN's daemons then need the client jar too.
  <property>
    <name>fs.defaultFS</name>
    <value>keep:///</value>
  </property>
  -->

  <!-- Lets DistCp compare the checksums of HDFS with those of Keep.
  <property>
    <name>dfs.checksum.combine.mode</name>
    <value>COMPOSITE_CRC</value>
  </property>
  -->

  <!-- Everyone. Without these, servers stay on loopback. With TLS, keep.controllers has https://.
       docs/security.md has the certificates, and Kerberos.
  <property>
    <name>keep.tls</name>
    <value>true</value>
  </property>
  <property>
    <name>keep.authentication</name>
    <value>token</value>
  </property>
  <property>
    <name>keep.token.file</name>
    <value>${user.home}/.keep/token</value>
  </property>
  -->

  <!-- Controllers: 'ff serve controller'.
  <property>
    <name>keep.zookeeper.auth.file</name>
    <value>/etc/keep/zookeeper.auth</value>
  </property>
  <property>
    <name>keep.zookeeper</name>
    <value>zk1.example.org:2181,zk2.example.org:2181,zk3.example.org:2181</value>
  </property>
  <property>
    <name>keep.controller.address</name>
    <value>0.0.0.0:7480</value>
  </property>
  -->

  <!-- Block servers: 'ff serve keep'. Give each disk a volume.
  <property>
    <name>keep.server.volumes</name>
    <value>/disk1/keep,/disk2/keep</value>
  </property>
  <property>
    <name>keep.server.address</name>
    <value>0.0.0.0:7481</value>
  </property>
  -->

</configuration>
