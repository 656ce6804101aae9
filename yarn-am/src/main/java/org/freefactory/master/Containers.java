package org.freefactory.master;

import static java.util.stream.Collectors.toSet;

import java.io.Closeable;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.util.Daemon;
import org.apache.hadoop.yarn.api.protocolrecords.AllocateResponse;
import org.apache.hadoop.yarn.api.records.Container;
import org.apache.hadoop.yarn.api.records.ContainerId;
import org.apache.hadoop.yarn.api.records.ContainerLaunchContext;
import org.apache.hadoop.yarn.api.records.ContainerStatus;
import org.apache.hadoop.yarn.api.records.Priority;
import org.apache.hadoop.yarn.api.records.Resource;
import org.apache.hadoop.yarn.client.api.AMRMClient;
import org.apache.hadoop.yarn.client.api.AMRMClient.ContainerRequest;
import org.apache.hadoop.yarn.client.api.NMClient;
import org.apache.hadoop.yarn.exceptions.YarnException;
import org.apache.hadoop.yarn.util.RackResolver;
import org.freefactory.job.wire.Control;

/** Keeps a job's workers in YARN containers: asks for them, starts them, and gives them back. */
final class Containers implements Closeable {
  private static final Priority PRIORITY = Priority.newInstance(0);
  private static final int STARTING_THREADS = 16;

  /** Describes a worker's container. */
  @FunctionalInterface
  interface Contexts {
    ContainerLaunchContext make() throws IOException;
  }

  private final AMRMClient<ContainerRequest> resourceManager;
  private final NMClient nodeManagers = NMClient.createNMClient();
  private final ExecutorService starters =
      Executors.newFixedThreadPool(STARTING_THREADS, new Daemon.DaemonFactory());
  private final JobRun run;
  private final Resource size;
  private final Contexts contexts;
  private final Deque<ContainerRequest> requests = new ArrayDeque<>();
  private final Map<String, ContainerId> workers = new HashMap<>();

  /** YARN's name for each host that has had a worker, by the job's name for it. */
  private final Map<String, String> nodeNames = new HashMap<>();

  private Set<String> banned = Set.of();
  private int nodes;
  private long nextExchange = System.nanoTime();

  Containers(
      Configuration configuration,
      AMRMClient<ContainerRequest> resourceManager,
      JobRun run,
      Control control,
      Contexts contexts) {
    this.resourceManager = resourceManager;
    this.run = run;
    this.contexts = contexts;
    size = Resource.newInstance(control.getMemoryMb(), control.getCores());
    RackResolver.init(configuration);
    nodeManagers.init(configuration);
    // The ResourceManager stops what is released, without a call to each node.
    nodeManagers.cleanupRunningContainersOnStop(false);
    nodeManagers.start();
  }

  /**
   * Looks at what the job needs, and exchanges news with the ResourceManager if there is something
   * to ask or tell. Returns whether any request is still waiting.
   *
   * @param quiet how long to go without an exchange otherwise
   */
  boolean heartbeat(Duration quiet) throws IOException, YarnException {
    Staffing staffing = run.staffing();
    staffing.dismissed().forEach(this::release);
    ban(staffing.restingHosts());
    boolean urgent =
        !requests.isEmpty() || staffing.vacancies() > 0 || !staffing.dismissed().isEmpty();
    if (!urgent && System.nanoTime() - nextExchange < 0) {
      return false;
    }
    nextExchange = System.nanoTime() + quiet.toNanos();
    request(staffing.vacancies(), staffing.preferredHosts());
    AllocateResponse news = resourceManager.allocate(staffing.progress());
    nodes = news.getNumClusterNodes();
    news.getAllocatedContainers().forEach(this::accept);
    for (ContainerStatus ended : news.getCompletedContainersStatuses()) {
      String worker = ended.getContainerId().toString();
      workers.remove(worker);
      Loss loss =
          Loss.ofContainer(
              ended.getExitStatus(), ended.getDiagnostics(), (int) size.getMemorySize());
      run.lost(worker, loss, ended.getDiagnostics());
    }
    return !requests.isEmpty();
  }

  private void request(int vacancies, List<String> preferredHosts) {
    while (requests.size() > vacancies) {
      resourceManager.removeContainerRequest(requests.removeLast());
    }
    while (requests.size() < vacancies) {
      // Naming a host makes YARN wait for it, which is no use on a cluster of one.
      String[] hosts =
          nodes > 1 && !preferredHosts.isEmpty()
              ? new String[] {preferredHosts.get(requests.size() % preferredHosts.size())}
              : null;
      requests.add(new ContainerRequest(size, hosts, null, PRIORITY));
      resourceManager.addContainerRequest(requests.getLast());
    }
  }

  private void ban(Set<String> restingHosts) {
    Set<String> next =
        restingHosts.stream().map(host -> nodeNames.getOrDefault(host, host)).collect(toSet());
    if (!next.equals(banned)) {
      resourceManager.updateBlacklist(without(next, banned), without(banned, next));
      banned = next;
    }
  }

  private static List<String> without(Set<String> all, Set<String> some) {
    return all.stream().filter(host -> !some.contains(host)).toList();
  }

  /**
   * Takes any container for any request, since YARN rounds sizes up. A request that stayed would be
   * sent again, and one that was withdrawn may have been granted meanwhile.
   */
  private void accept(Container container) {
    if (requests.isEmpty()) {
      resourceManager.releaseAssignedContainer(container.getId());
      return;
    }
    String host = container.getNodeId().getHost();
    ContainerRequest met =
        requests.stream()
            .filter(request -> request.getNodes() != null && request.getNodes().contains(host))
            .findFirst()
            .orElse(requests.getFirst());
    requests.remove(met);
    resourceManager.removeContainerRequest(met);
    String worker = container.getId().toString();
    workers.put(worker, container.getId());
    nodeNames.put(run.hire(worker, host, RackResolver.resolve(host).getNetworkLocation()), host);
    starters.execute(() -> start(worker, container));
  }

  private void start(String worker, Container container) {
    try {
      nodeManagers.startContainer(container, contexts.make());
    } catch (IOException | YarnException | RuntimeException e) {
      run.lost(worker, new Loss(true, "its container could not be started"), e.toString());
    }
  }

  private void release(String worker) {
    ContainerId container = workers.remove(worker);
    if (container != null) {
      resourceManager.releaseAssignedContainer(container);
    }
  }

  /** Gives back every container and withdraws every request. */
  void releaseAll() throws IOException, YarnException {
    request(0, List.of());
    List.copyOf(workers.keySet()).forEach(this::release);
    resourceManager
        .allocate(run.staffing().progress())
        .getAllocatedContainers()
        .forEach(this::accept);
  }

  @Override
  public void close() throws IOException {
    starters.shutdownNow();
    nodeManagers.close();
  }
}
