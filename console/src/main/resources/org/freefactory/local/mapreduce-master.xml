<?xml version="1.0" encoding="UTF-8"?>
<configuration>
  <!-- Final, because Hadoop's client writes the second filter alone into every job. -->
  <property>
    <name>hadoop.http.filter.initializers</name>
    <value>org.freefactory.local.HostHeaderFilter$Initializer,org.apache.hadoop.yarn.server.webproxy.amfilter.AmFilterInitializer</value>
    <final>true</final>
  </property>
</configuration>
