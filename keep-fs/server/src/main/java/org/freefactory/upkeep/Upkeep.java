package org.freefactory.upkeep;

import java.io.Closeable;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import javax.management.JMException;
import javax.management.ObjectName;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.util.Daemon;
import org.freefactory.blocks.BlockAdmin;
import org.freefactory.catalog.Catalog;
import org.freefactory.errands.WatchedErrands;
import org.freefactory.health.HealthCalls;
import org.freefactory.journal.Roots;
import org.freefactory.keep.KeepPaths;
import org.freefactory.manifest.TreePath;
import org.freefactory.rights.Sight;
import org.freefactory.rpc.Dispatcher;
import org.freefactory.rpc.wire.Empty;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The upkeep of one term of a controller: its routine passes, and the calls of its users. */
public final class Upkeep implements Closeable {
  private static final Logger LOG = LoggerFactory.getLogger(Upkeep.class);
  private static final Duration SETBACKS_LAST = Duration.ofMinutes(5);
  private static final Duration CALLERS_SILENCE = Duration.ofMinutes(1);

  private final Catalog catalog;
  private final Duration interval;
  private final BlockAdmin admin;
  private final Passes passes;
  private final Inspections inspections;
  private final Drains drains;
  private final Counters counters = new Counters();
  private final WatchedErrands errands = new WatchedErrands();
  private final ScheduledExecutorService timer =
      Executors.newScheduledThreadPool(2, new Daemon.DaemonFactory());
  private volatile boolean closed;
  private @Nullable ObjectName bean;

  /**
   * Makes an upkeep that does nothing until it is started or called.
   *
   * @param active whether this controller is sure that it is the active one. No request goes to a
   *     block server to change it while this is false.
   */
  public Upkeep(Configuration configuration, Catalog catalog, Roots roots, BooleanSupplier active) {
    this.catalog = catalog;
    interval = UpkeepSettings.INTERVAL.from(configuration);
    if (interval.isZero()) {
      throw new IllegalArgumentException("The setting " + UpkeepSettings.INTERVAL + " cannot be 0");
    }
    Throttle throttle =
        new Throttle(UpkeepSettings.BANDWIDTH.from(configuration), System::nanoTime);
    Setbacks setbacks = new Setbacks(SETBACKS_LAST);
    admin = catalog.admin(configuration);
    Surveyor surveyor = new Surveyor(configuration, catalog, roots, admin, setbacks);
    Mender mender = new Mender(admin, setbacks, counters, surveyor.dropLock());
    passes =
        new Passes(
            surveyor,
            mender,
            new Salvage(admin),
            throttle,
            catalog::roster,
            () -> !closed && active.getAsBoolean());
    inspections = new Inspections(roots, surveyor, passes, admin, setbacks, counters);
    drains = new Drains(catalog, surveyor, passes, setbacks);
  }

  /** Adds the calls of {@link HealthCalls}. */
  public void serve(Dispatcher routes, Sight sight) {
    routes.on(
        HealthCalls.CHECK,
        (caller, request) -> errands.answer(request, errand -> inspections.check(request, errand)));
    routes.on(
        HealthCalls.USAGE,
        (caller, request) -> {
          TreePath path = KeepPaths.parse(request.getPath());
          sight.checkSummary(caller, path);
          return errands.answer(request, errand -> inspections.usage(path, errand));
        });
    routes.on(
        HealthCalls.DRAIN,
        (caller, request) ->
            errands.answer(request, errand -> drains.drain(request.getServer(), errand)));
    routes.on(
        HealthCalls.UNDRAIN,
        (caller, request) -> {
          catalog.undrain(request.getServer());
          return new Empty();
        });
    routes.on(
        HealthCalls.FORGET,
        (caller, request) -> {
          catalog.forget(request.getServer());
          return new Empty();
        });
  }

  /** Begins the routine passes after one interval, and shows the counters in {@code /jmx}. */
  @SuppressWarnings("FutureReturnValueIgnored") // Neither task has a result or fails.
  public void start() {
    timer.execute(this::passAfterPass);
    long silence = CALLERS_SILENCE.toMillis();
    timer.scheduleWithFixedDelay(
        () -> errands.abandonAfter(CALLERS_SILENCE), silence, silence / 4, TimeUnit.MILLISECONDS);
    try {
      String name = "Hadoop:service=Keep,name=Upkeep,cluster=" + catalog.roster().clusterId();
      bean =
          ManagementFactory.getPlatformMBeanServer()
              .registerMBean(counters, new ObjectName(name))
              .getObjectName();
    } catch (JMException e) {
      LOG.warn("The counters of upkeep are not in /jmx: {}", e.toString());
    }
  }

  public Map<String, Long> figures() {
    return counters.figures();
  }

  private void passAfterPass() {
    try {
      for (Duration rest = interval; !closed; rest = routinePass()) {
        TimeUnit.MILLISECONDS.sleep(rest.toMillis());
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  /** Returns how long to rest afterwards. */
  private Duration routinePass() throws InterruptedException {
    try {
      Passes.Outcome outcome = passes.routine();
      counters.planned(outcome.survey(), outcome.plan());
      Pass pass = outcome.pass();
      if (pass.hasLearned() || (outcome.unfinished() && pass.hasProgressed())) {
        return Duration.ZERO;
      }
      Duration fair = outcome.planning().multipliedBy(10);
      return fair.compareTo(interval) > 0 ? fair : interval;
    } catch (IOException | RuntimeException | OutOfMemoryError e) {
      if (!closed) {
        LOG.warn("A pass of upkeep failed, and will be tried again", e);
      }
      return interval;
    }
  }

  @Override
  public void close() throws IOException {
    closed = true;
    timer.shutdownNow();
    errands.close();
    try (admin) {
      if (bean != null) {
        ManagementFactory.getPlatformMBeanServer().unregisterMBean(bean);
      }
    } catch (JMException e) {
      LOG.debug("The counters of upkeep had left /jmx already", e);
    }
  }
}
