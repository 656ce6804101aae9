package org.freefactory.rpc;

import static org.assertj.core.api.Assertions.assertThat;

import java.net.InetSocketAddress;
import org.apache.hadoop.conf.Configuration;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpURI;
import org.eclipse.jetty.http.HttpVersion;
import org.eclipse.jetty.http.MetaData;
import org.eclipse.jetty.server.Request;
import org.junit.jupiter.api.Test;

class HostNamesTest {
  @Test
  void serverForProgramsHoldsOnlyBrowsersToItsNames() {
    HostNames names =
        new HostNames(new InetSocketAddress("127.0.0.1", 0), new Configuration(false), false);

    assertThat(names.admit(request("alias.test", "Accept"))).isTrue();
    assertThat(names.admit(request("alias.test", "Accept-Language"))).isFalse();
    assertThat(names.admit(request("localhost", "Accept-Language"))).isTrue();
  }

  private static Request request(String host, String header) {
    HttpFields fields = new HttpFields();
    fields.put(header, "*");
    Request request = new Request(null, null);
    request.setMetaData(
        new MetaData.Request(
            "GET", new HttpURI("http://" + host + "/"), HttpVersion.HTTP_1_1, fields));
    return request;
  }
}
