package org.freefactory.launch;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.joining;
import static org.apache.hadoop.yarn.api.ApplicationConstants.LOG_DIR_EXPANSION_VAR;

import java.io.IOException;
import java.net.URI;
import java.net.URLEncoder;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.io.DataOutputBuffer;
import org.apache.hadoop.io.Text;
import org.apache.hadoop.security.Credentials;
import org.apache.hadoop.security.UserGroupInformation;
import org.apache.hadoop.security.token.Token;
import org.apache.hadoop.yarn.api.records.ContainerLaunchContext;
import org.apache.hadoop.yarn.api.records.LocalResource;
import org.apache.hadoop.yarn.api.records.LocalResourceType;
import org.apache.hadoop.yarn.api.records.LocalResourceVisibility;
import org.apache.hadoop.yarn.api.records.URL;
import org.apache.hadoop.yarn.security.AMRMTokenIdentifier;
import org.freefactory.access.AccessSettings;
import org.freefactory.access.DelegationIdentifier;
import org.freefactory.blocks.BlockSettings;
import org.freefactory.blocks.Roster;
import org.freefactory.blocks.Server;
import org.freefactory.job.Fingerprint;
import org.freefactory.job.JobId;
import org.freefactory.job.JobRecord;
import org.freefactory.job.JobSettings;
import org.freefactory.job.Requests;
import org.freefactory.job.wire.Launch;
import org.freefactory.job.wire.StagedFile;
import org.freefactory.keep.Keep;
import org.freefactory.keep.KeepPaths;
import org.freefactory.keep.wire.StatusRequest;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Segment;
import org.freefactory.manifest.TreePath;
import org.freefactory.rpc.Codec;
import org.freefactory.rpc.RpcSettings;
import org.freefactory.rpc.Tls;
import org.freefactory.threads.Preload;

/**
 * Both ends of starting a container: what YARN is given, and what the container finds.
 *
 * <p>The {@link Launch} rides among the container's credentials. So it shows in no script, log or
 * process list, and nothing has to be localised for a job of its own.
 */
public final class Launches {
  private static final Text SECRET = new Text("free-factory.launch");
  private static final int SERVERS_TRIED = 8;
  private static final Pattern REFERENCE = Pattern.compile("\\$\\{([^${}]+)}");

  /**
   * These are about the submitting process or its host, and a repository's URL may hold its
   * password.
   */
  private static final Set<String> WITHHELD =
      Set.of(
          AccessSettings.TOKEN_FILE.name(),
          RpcSettings.RELAYED.name(),
          BlockSettings.HOST.name(),
          BlockSettings.RACK.name(),
          JobSettings.REPOSITORIES.name());

  private Launches() {}

  /** Stages the bootstrap if need be, and describes the start of a job's master. */
  public static Launch ofMaster(JobId job, Configuration configuration, List<String> hosts)
      throws IOException {
    Map<String, String> settings = new HashMap<>();
    for (Map.Entry<String, String> setting : configuration) {
      if (isOfThisSite(configuration, setting)) {
        pass(setting.getKey(), configuration, settings);
      }
    }
    // Containers do not have ssl-client.xml, and must not act by the submitter's own token.
    if (RpcSettings.CONTROLLERS.from(configuration).stream()
        .anyMatch(url -> url.startsWith("https:"))) {
      settings.put(AccessSettings.TRUSTED.name(), String.join(",", Tls.trusted(configuration)));
    }
    settings.keySet().removeIf(name -> name.startsWith("ssl.") || WITHHELD.contains(name));
    return new Launch(
        job.text(),
        settings,
        Staging.stage(configuration),
        requireNonNullElse(System.getenv("PATH"), ""),
        Path.of(System.getProperty("java.home"), "bin", "java").toString(),
        null,
        hosts);
  }

  /**
   * Tells whether a container could not know a value. Hadoop's code has its plain defaults too, but
   * not those that follow from other settings, as the scheduler's address does from the name of the
   * ResourceManager's host.
   */
  private static boolean isOfThisSite(
      Configuration configuration, Map.Entry<String, String> setting) {
    String[] sources = configuration.getPropertySources(setting.getKey());
    return sources == null
        || !Arrays.stream(sources).allMatch(source -> source.endsWith("-default.xml"))
        || setting.getValue().contains("${");
  }

  /** Passes a setting on with those that it refers to. They are expanded where they are read. */
  private static void pass(String name, Configuration configuration, Map<String, String> settings) {
    String value = configuration.getRaw(name);
    if (value != null && settings.putIfAbsent(name, value) == null) {
      REFERENCE
          .matcher(value)
          .results()
          .forEach(other -> pass(other.group(1), configuration, settings));
    }
  }

  /** Returns the job's settings. Hadoop's files of defaults are left unread, to start sooner. */
  public static Configuration configuration(Launch launch) {
    Configuration configuration = new Configuration(false);
    launch.getSettings().forEach(configuration::set);
    return configuration;
  }

  /** Returns what this container was started with. */
  public static Launch received() throws IOException, InterruptedException {
    Preload avro = Preload.start(() -> Codec.of(Launch.class));
    Thread thread = Thread.currentThread();
    ClassLoader loader = thread.getContextClassLoader();
    byte[] bytes;
    thread.setContextClassLoader(HidingLoader.withoutDefaults(loader));
    try {
      UserGroupInformation.setConfiguration(new Configuration(false));
      bytes = UserGroupInformation.getCurrentUser().getCredentials().getSecretKey(SECRET);
    } finally {
      // A function may use all of Hadoop.
      thread.setContextClassLoader(loader);
    }
    avro.await();
    if (bytes == null) {
      throw new IOException("This program runs only in a container that ff has started");
    }
    return Codec.of(Launch.class).decode(bytes);
  }

  /** Returns what YARN needs to start a container. */
  public static ContainerLaunchContext context(
      Launch launch,
      Role role,
      int memoryMb,
      FileContent runtime,
      Keep keep,
      Credentials credentials)
      throws IOException {
    Map<String, LocalResource> resources = new HashMap<>();
    for (StagedFile file : launch.getBootstrap()) {
      resources.put(
          file.getName(),
          LocalResource.newInstance(
              URL.fromURI(URI.create(file.getUrl())),
              LocalResourceType.FILE,
              LocalResourceVisibility.PRIVATE,
              file.getSize(),
              file.getModified()));
    }
    Map<String, String> environment = new HashMap<>();
    environment.put("HADOOP_USER_NAME", UserGroupInformation.getCurrentUser().getShortUserName());
    environment.put("FF_SEARCH_PATH", launch.getSearchPath());
    environment.put("FF_JAVA", launch.getJava());
    environment.put("FF_NODE_CACHE", JobSettings.NODE_CACHE.from(configuration(launch)));
    environment.put("FF_RUNTIME", new Fingerprint().add(runtime.withoutHints()).finish());
    if (launch.getInvitation() != null
        && Requests.runsCommands(launch.getInvitation().getRequest())
        && JobSettings.NAMESPACES.from(configuration(launch))) {
      environment.put("FF_USER_NAMESPACE", "1");
    }
    environment.put(Bootstrap.PLAN, plan(runtime, keep.blocks().roster()));
    // The NodeManager writes each value between double quotes in a shell script, and on the
    // way turns double braces into a dollar sign.
    environment.replaceAll(
        (name, value) -> value.replaceAll("[\\\\\"$`]", "\\\\$0").replaceAll("[{}]", "$0\"\""));

    List<String> command = new ArrayList<>(List.of("exec", "bash", Staging.SCRIPT));
    command.addAll(role.arguments(memoryMb));
    command.add("1>" + LOG_DIR_EXPANSION_VAR + "/stdout");
    command.add("2>" + LOG_DIR_EXPANSION_VAR + "/stderr");
    return ContainerLaunchContext.newInstance(
        resources, environment, command, null, pack(launch, keep, credentials), null);
  }

  static String plan(FileContent runtime, Roster roster) {
    List<String> words = new ArrayList<>();
    for (Segment segment : runtime.segments()) {
      String servers =
          roster.order(segment.block().md5()).stream()
              .filter(Server::live)
              // The bootstrap has only the pass that borrowed servers must never see.
              .filter(server -> !roster.pass().isolates(server))
              .limit(SERVERS_TRIED)
              .map(server -> server.uri().toString())
              .collect(joining(","));
      words.add(segment.block() + "," + segment.offset() + "," + segment.length() + "," + servers);
    }
    return String.join(" ", words);
  }

  /** Returns what the bootstrap needs in order to ask for the runtime's permits. */
  static byte[] errand(Keep keep, TreePath runtime, Credentials credentials, List<String> trusted)
      throws IOException {
    Optional<Token<?>> token =
        DelegationIdentifier.select(credentials, keep.controller().servers());
    StatusRequest request =
        StatusRequest.newBuilder()
            .setPath(KeepPaths.absolute(runtime))
            .setRequired(true)
            .setWithContent(true)
            .build();
    return String.join(
            "\n",
            Bootstrap.ERRAND,
            DelegationIdentifier.service(keep.controller().servers()),
            URLEncoder.encode(keep.user(), UTF_8),
            token.isEmpty() ? "" : DelegationIdentifier.unwrap(token.get()).text(),
            String.join(",", trusted),
            request.toString(),
            "")
        .getBytes(UTF_8);
  }

  /** Passes the tokens on, but not the one that lets a master ask for containers. */
  private static ByteBuffer pack(Launch launch, Keep keep, Credentials credentials)
      throws IOException {
    Credentials passed = new Credentials();
    credentials
        .getTokenMap()
        .forEach(
            (alias, token) -> {
              if (!token.getKind().equals(AMRMTokenIdentifier.KIND_NAME)) {
                passed.addToken(alias, token);
              }
            });
    TreePath runtime = new JobRecord(keep, new JobId(launch.getJob())).runtimePath();
    passed.addSecretKey(
        new Text("free-factory.bootstrap"),
        errand(keep, runtime, credentials, AccessSettings.TRUSTED.from(configuration(launch))));
    passed.addSecretKey(SECRET, Codec.of(Launch.class).encodeWithSchema(launch));
    try (DataOutputBuffer bytes = new DataOutputBuffer()) {
      passed.writeTokenStorageToStream(bytes);
      return ByteBuffer.wrap(bytes.getData(), 0, bytes.getLength());
    }
  }
}
