<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>org.freefactory</groupId>
    <artifactId>free-factory</artifactId>
    <version>0.1.0</version>
    <relativePath>../../pom.xml</relativePath>
  </parent>

  <artifactId>keep-fs</artifactId>
  <description>The keep:// file system in one jar, for a Hadoop or Spark install.</description>

  <properties>
    <!-- This module's own classes have to load on any Java that Hadoop 3 runs on. -->
    <maven.compiler.release>8</maven.compiler.release>
  </properties>

  <!-- The jar takes Hadoop and SLF4J from its host, and hides its other libraries inside itself.
       The console's ClientJarIT runs it beside several hosts. -->
  <dependencies>
    <dependency>
      <groupId>org.freefactory</groupId>
      <artifactId>keep-client</artifactId>
      <optional>true</optional>
    </dependency>
    <dependency>
      <groupId>org.apache.hadoop</groupId>
      <artifactId>hadoop-common</artifactId>
      <scope>provided</scope>
    </dependency>
    <dependency>
      <!-- Sends HttpClient's log to the host's, which need not have commons-logging. -->
      <groupId>org.slf4j</groupId>
      <artifactId>jcl-over-slf4j</artifactId>
      <version>1.7.36</version>
      <optional>true</optional>
    </dependency>
  </dependencies>

  <build>
    <plugins>
      <plugin>
        <artifactId>maven-jar-plugin</artifactId>
        <configuration>
          <!-- Or a second build would shade the shaded jar. -->
          <forceCreation>true</forceCreation>
        </configuration>
      </plugin>
      <plugin>
        <artifactId>maven-shade-plugin</artifactId>
        <executions>
          <execution>
            <goals>
              <goal>shade</goal>
            </goals>
            <configuration>
              <createDependencyReducedPom>false</createDependencyReducedPom>
              <artifactSet>
                <includes>
                  <include>org.freefactory:*</include>
                  <include>com.fasterxml.jackson.core:*</include>
                  <include>com.github.albfernandez:juniversalchardet</include>
                  <include>com.github.ben-manes.caffeine:caffeine</include>
                  <include>commons-codec:commons-codec</include>
                  <include>org.apache.avro:avro</include>
                  <include>org.apache.httpcomponents:*</include>
                  <include>org.pcollections:pcollections</include>
                  <include>org.slf4j:jcl-over-slf4j</include>
                </includes>
              </artifactSet>
              <filters>
                <filter>
                  <artifact>*:*</artifact>
                  <excludes>
                    <exclude>module-info.class</exclude>
                    <exclude>META-INF/versions/**</exclude>
                    <exclude>META-INF/maven/**</exclude>
                    <exclude>META-INF/native-image/**</exclude>
                    <exclude>META-INF/jandex.idx</exclude>
                    <exclude>META-INF/DEPENDENCIES</exclude>
                    <exclude>META-INF/MANIFEST.MF</exclude>
                    <exclude>mozilla/**</exclude>
                    <exclude>webapps/**</exclude>
                  </excludes>
                </filter>
                <filter>
                  <!-- This module's providers take the place of these. -->
                  <artifact>org.freefactory:keep-client</artifact>
                  <excludes>
                    <exclude>META-INF/services/org.apache.hadoop.*</exclude>
                  </excludes>
                </filter>
              </filters>
              <relocations>
                <relocation>
                  <pattern>com.fasterxml.jackson</pattern>
                  <shadedPattern>org.freefactory.shaded.jackson</shadedPattern>
                </relocation>
                <relocation>
                  <pattern>com.github.benmanes.caffeine</pattern>
                  <shadedPattern>org.freefactory.shaded.caffeine</shadedPattern>
                </relocation>
                <relocation>
                  <pattern>org.apache.avro</pattern>
                  <shadedPattern>org.freefactory.shaded.avro</shadedPattern>
                </relocation>
                <relocation>
                  <pattern>org.apache.commons</pattern>
                  <shadedPattern>org.freefactory.shaded.commons</shadedPattern>
                </relocation>
                <relocation>
                  <pattern>org.apache.http</pattern>
                  <shadedPattern>org.freefactory.shaded.http</shadedPattern>
                </relocation>
                <relocation>
                  <pattern>org.mozilla.universalchardet</pattern>
                  <shadedPattern>org.freefactory.shaded.chardet</shadedPattern>
                </relocation>
                <relocation>
                  <pattern>org.pcollections</pattern>
                  <shadedPattern>org.freefactory.shaded.pcollections</shadedPattern>
                </relocation>
              </relocations>
              <transformers>
                <transformer implementation="org.apache.maven.plugins.shade.resource.ServicesResourceTransformer"/>
                <transformer implementation="org.apache.maven.plugins.shade.resource.AppendingTransformer">
                  <resource>META-INF/NOTICE</resource>
                </transformer>
                <transformer implementation="org.apache.maven.plugins.shade.resource.AppendingTransformer">
                  <resource>META-INF/LICENSE</resource>
                </transformer>
              </transformers>
            </configuration>
          </execution>
        </executions>
      </plugin>
    </plugins>
  </build>
</project>
