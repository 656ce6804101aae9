package org.freefactory.master;

import static java.util.stream.Collectors.toSet;

import java.io.Closeable;
import java.io.IOException;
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
import org.apache.hadoop.yarn.client.api.AMRMClient.ContainerRequest;
import org.apache.hadoop.yarn.client.api.NMClient;
import org.apache.hadoop.yarn.exceptions.InvalidResourceRequestException;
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

  private final ResourceManagerHeartbeat heartbeat;
  private final NMClient nodeManagers = NMClient.createNMClient();
  private final ExecutorService starters =
      Executors.newFixedThreadPool(STARTING_THREADS, new Daemon.DaemonFactory());
  private final JobRun run;
  private final Resource size;
  private final Contexts contexts;
  private final Deque<ContainerRequest> requests = new ArrayDeque<>();
  private final Map<String, ContainerId> workers = new HashMap<>();

  private final List<String> hosts;

  /** YARN's name for each host, by the job's name for it. */
  private final Map<String, String> nodeNames = new HashMap<>();

  private Set<String> banned = Set.of();
  private int nodes;
  private boolean knowsHosts;

  /**
   * Asks for nothing yet.
   *
   * @param hosts YARN's names for its hosts, as far as they are known
   */
  Containers(
      Configuration configuration,
      ResourceManagerHeartbeat heartbeat,
      JobRun run,
      Control control,
      List<String> hosts,
      Contexts contexts) {
    this.heartbeat = heartbeat;
    this.hosts = hosts;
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
   * Takes in the ResourceManager's responses, and tells its client what the job needs. Never waits.
   */
  void update() throws IOException {
    try {
      for (AllocateResponse news = heartbeat.poll(); news != null; news = heartbeat.poll()) {
        take(news);
      }
    } catch (InvalidResourceRequestException e) {
      run.fail(
          "YARN refused the job's workers: " + String.valueOf(e.getMessage()).split("\n", 2)[0]);
    }
    Resource largest = heartbeat.largestContainer();
    if (largest == null) {
      return;
    }
    if (size.getMemorySize() > largest.getMemorySize()
        || size.getVirtualCores() > largest.getVirtualCores()) {
      run.fail(
          "The containers of the job's queue have at most --memory %sm and --cores %s, not %sm and %s"
              .formatted(
                  largest.getMemorySize(),
                  largest.getVirtualCores(),
                  size.getMemorySize(),
                  size.getVirtualCores()));
      return;
    }
    Staffing staffing = run.staffing();
    heartbeat.setProgress(staffing.progress());
    staffing.dismissed().forEach(this::release);
    ban(staffing.restingHosts());
    request(staffing.vacancies(), staffing.preferredHosts());
  }

  private void take(AllocateResponse news) {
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
  }

  private void request(int vacancies, List<String> preferredHosts) {
    while (requests.size() > vacancies) {
      heartbeat.client().removeContainerRequest(requests.removeLast());
    }
    while (requests.size() < vacancies) {
      // Naming a host makes YARN wait for it, which is no use on a cluster of one.
      String[] near =
          nodes > 1 && !preferredHosts.isEmpty()
              ? new String[] {yarnName(preferredHosts.get(requests.size() % preferredHosts.size()))}
              : null;
      requests.add(new ContainerRequest(size, near, null, PRIORITY));
      heartbeat.client().addContainerRequest(requests.getLast());
      heartbeat.wakeUp();
    }
  }

  /**
   * YARN matches a request's host as text, and a block server may know its host by another name.
   */
  private String yarnName(String host) {
    if (!knowsHosts) {
      hosts.forEach(name -> nodeNames.putIfAbsent(run.nameOf(name), name));
      knowsHosts = true;
    }
    return nodeNames.getOrDefault(host, host);
  }

  private void ban(Set<String> restingHosts) {
    Set<String> next = restingHosts.stream().map(this::yarnName).collect(toSet());
    if (!next.equals(banned)) {
      heartbeat.client().updateBlacklist(without(next, banned), without(banned, next));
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
      heartbeat.client().releaseAssignedContainer(container.getId());
      return;
    }
    String host = container.getNodeId().getHost();
    ContainerRequest met =
        requests.stream()
            .filter(request -> request.getNodes() != null && request.getNodes().contains(host))
            .findFirst()
            .orElse(requests.getFirst());
    requests.remove(met);
    heartbeat.client().removeContainerRequest(met);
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
      heartbeat.client().releaseAssignedContainer(container);
      heartbeat.wakeUp();
    }
  }

  /** Gives back every container and withdraws every request. */
  void releaseAll() {
    request(0, List.of());
    List.copyOf(workers.keySet()).forEach(this::release);
  }

  @Override
  public void close() throws IOException {
    starters.shutdownNow();
    nodeManagers.close();
  }
}
