<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>org.freefactory</groupId>
    <artifactId>free-factory</artifactId>
    <version>0.1.0</version>
  </parent>

  <artifactId>mr-functions</artifactId>
  <description>The functions that ship with Free Factory.</description>

  <dependencies>
    <dependency>
      <groupId>org.freefactory</groupId>
      <artifactId>yarn-am</artifactId>
    </dependency>
  </dependencies>
</project>
