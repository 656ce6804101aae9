<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>org.example</groupId>
    <artifactId>example</artifactId>
    <version>1</version>
  </parent>

  <artifactId>function</artifactId>
  <description>A function for ff run.</description>

  <dependencies>
    <dependency>
      <!-- The step API. The job brings it. -->
      <groupId>org.freefactory</groupId>
      <artifactId>yarn-am</artifactId>
      <version>${free-factory.version}</version>
      <scope>provided</scope>
    </dependency>
  </dependencies>
</project>
