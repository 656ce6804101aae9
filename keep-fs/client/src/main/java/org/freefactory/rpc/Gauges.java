package org.freefactory.rpc;

import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import javax.management.Attribute;
import javax.management.AttributeList;
import javax.management.AttributeNotFoundException;
import javax.management.DynamicMBean;
import javax.management.MBeanAttributeInfo;
import javax.management.MBeanInfo;

/** A server's figures as a bean for {@code /jmx}, and as text for {@code /prom}. */
final class Gauges implements DynamicMBean {
  private final Pulse pulse;

  Gauges(Pulse pulse) {
    this.pulse = pulse;
  }

  private Map<String, Long> figures() {
    Map<String, Long> all = new TreeMap<>(pulse.figures().get());
    all.put(
        "HeapUsedBytes", Runtime.getRuntime().totalMemory() - Runtime.getRuntime().freeMemory());
    return all;
  }

  /** A block server's {@code UsedBytes} is {@code keep_block_server_used_bytes}. */
  String prometheus() {
    StringBuilder text = new StringBuilder();
    figures()
        .forEach(
            (figure, value) -> {
              String name =
                  ("keep" + pulse.kind() + figure)
                      .replaceAll("[A-Z]", "_$0")
                      .toLowerCase(Locale.ROOT);
              text.append("# TYPE " + name + " gauge\n" + name + " " + value + "\n");
            });
    return text.toString();
  }

  @Override
  public Object getAttribute(String name) throws AttributeNotFoundException {
    Long value = figures().get(name);
    if (value == null) {
      throw new AttributeNotFoundException(name);
    }
    return value;
  }

  @Override
  public AttributeList getAttributes(String[] names) {
    Map<String, Long> figures = figures();
    return new AttributeList(
        Stream.of(names)
            .filter(figures::containsKey)
            .map(name -> new Attribute(name, figures.get(name)))
            .toList());
  }

  @Override
  public MBeanInfo getMBeanInfo() {
    MBeanAttributeInfo[] attributes =
        figures().keySet().stream()
            .map(name -> new MBeanAttributeInfo(name, "long", name, true, false, false))
            .toArray(MBeanAttributeInfo[]::new);
    return new MBeanInfo(getClass().getName(), pulse.kind(), attributes, null, null, null);
  }

  @Override
  public void setAttribute(Attribute attribute) throws AttributeNotFoundException {
    throw new AttributeNotFoundException("No figure can be set");
  }

  @Override
  public AttributeList setAttributes(AttributeList attributes) {
    return new AttributeList();
  }

  @Override
  public Object invoke(String action, Object[] arguments, String[] signature) {
    throw new UnsupportedOperationException(action);
  }
}
