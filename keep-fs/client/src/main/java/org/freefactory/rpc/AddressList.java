package org.freefactory.rpc;

import java.net.InetAddress;
import java.util.List;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.security.AccessControlException;
import org.apache.hadoop.util.MachineList;
import org.freefactory.settings.Setting;

/** The hosts, addresses and ranges that a setting allows. */
public final class AddressList {
  private final Setting<List<String>> setting;
  private final MachineList machines;

  public AddressList(Setting<List<String>> setting, Configuration configuration) {
    this.setting = setting;
    try {
      machines = new MachineList(setting.from(configuration));
    } catch (IllegalArgumentException e) {
      throw new IllegalArgumentException(
          "The setting " + setting + " takes hosts, addresses and IPv4 ranges: " + e.getMessage(),
          e);
    }
  }

  public boolean allows(InetAddress address) {
    // Hadoop's list cannot hold an IPv6 address against a range.
    try {
      return machines.includes(address);
    } catch (IllegalArgumentException e) {
      return false;
    }
  }

  public void check(InetAddress address) throws AccessControlException {
    if (!allows(address)) {
      throw new AccessControlException(
          "Permission denied: the address "
              + address.getHostAddress()
              + " is not in the setting "
              + setting);
    }
  }
}
