package org.freefactory.web.login;

import java.io.Closeable;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.security.PrivilegedExceptionAction;
import java.util.Optional;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.security.UserGroupInformation;
import org.apache.hadoop.security.token.Token;
import org.freefactory.access.Identity;
import org.freefactory.keep.Keep;
import org.freefactory.submit.JobClient;

/** One user of the console, with the clients that act as them. Safe for use by many threads. */
public final class Visitor implements Closeable {
  /** What is done as a visitor. */
  @FunctionalInterface
  public interface Work {
    void run() throws IOException, InterruptedException;
  }

  /** What is done with a job. */
  @FunctionalInterface
  public interface JobWork {
    void run(Keep keep, JobClient client) throws IOException, InterruptedException;
  }

  private final UserGroupInformation user;
  private final Configuration configuration;
  private final Keep keep;
  private final String proof = LoginLink.newSecret();

  Visitor(UserGroupInformation user, Configuration configuration) throws IOException {
    this.user = user;
    this.configuration = configuration;
    keep = as(user, () -> Keep.connect(configuration));
  }

  public Keep keep() {
    return keep;
  }

  public boolean isKnown() {
    return !keep.user().equals(Identity.ANONYMOUS);
  }

  /** What the console's own forms send back, and no other site can read. */
  public String proof() {
    return proof;
  }

  public boolean proves(String given) {
    return LoginLink.same(proof, given);
  }

  /** Hadoop takes the user from the thread, for YARN and for other file systems. */
  public void act(Work work) throws IOException {
    as(
        user,
        () -> {
          work.run();
          return this;
        });
  }

  /** Returns a client that starts no job, for the caller to close. */
  public JobClient jobs() {
    return new JobClient(keep, () -> configuration);
  }

  /** Starts a job. It gets a token of its own, and never the one that its visitor logged in by. */
  public void launch(JobWork work) throws IOException {
    Optional<Token<?>> own =
        user.getTokens().isEmpty() ? Optional.empty() : keep.tokens().delegate("");
    if (own.isEmpty()) {
      act(() -> withJobs(work));
      return;
    }
    UserGroupInformation delegate = UserGroupInformation.createRemoteUser(keep.user());
    delegate.addToken(own.get());
    try (Visitor job = new Visitor(delegate, configuration)) {
      job.act(() -> job.withJobs(work));
    }
  }

  private void withJobs(JobWork work) throws IOException, InterruptedException {
    try (JobClient client = jobs()) {
      work.run(keep, client);
    }
  }

  private static <T> T as(UserGroupInformation user, PrivilegedExceptionAction<T> action)
      throws IOException {
    try {
      return user.doAs(action);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException("The console is stopping");
    }
  }

  @Override
  public void close() throws IOException {
    try (keep) {
      if (!user.equals(UserGroupInformation.getLoginUser())) {
        FileSystem.closeAllForUGI(user);
      }
    }
  }
}
