<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>

  <groupId>org.freefactory.hosts</groupId>
  <artifactId>hadoop-3.3.4</artifactId>
  <version>0</version>
  <description>The class path of a Hadoop install that is too old for keep://.</description>

  <dependencies>
    <dependency>
      <groupId>org.apache.hadoop</groupId>
      <artifactId>hadoop-common</artifactId>
      <version>3.3.4</version>
    </dependency>
  </dependencies>
</project>
