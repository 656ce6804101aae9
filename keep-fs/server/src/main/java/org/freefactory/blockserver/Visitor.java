package org.freefactory.blockserver;

import static org.apache.http.HttpStatus.SC_FORBIDDEN;
import static org.apache.http.HttpStatus.SC_UNAUTHORIZED;

import java.net.InetAddress;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import org.apache.commons.codec.digest.DigestUtils;
import org.apache.commons.lang3.ObjectUtils;
import org.freefactory.access.Identity;
import org.freefactory.blocks.Pass;
import org.freefactory.blocks.Permit;
import org.freefactory.blocks.Refusal;
import org.freefactory.manifest.Locator;
import org.freefactory.signing.Signer;
import org.jspecify.annotations.Nullable;

/**
 * Who a request to a block server is from. Its checks never look at the disk, so they tell nothing
 * of what is there.
 *
 * @param verifier null unless the server is a borrowed one, whose signer knows only its own permits
 */
record Visitor(
    String user,
    Pass.Rank rank,
    InetAddress address,
    Signer signer,
    @Nullable PermitVerifier verifier) {
  boolean isAdmin() {
    return rank == Pass.Rank.ADMIN;
  }

  Identity identity() {
    return new Identity(
        user, Set.of(), isAdmin() ? Identity.Role.SUPERUSER : Identity.Role.USER, "", address, "");
  }

  void require(Route route) throws Refusal {
    if (!route.admits(rank)) {
      throw rank == Pass.Rank.READER && user.equals(Identity.ANONYMOUS)
          ? new Refusal(SC_UNAUTHORIZED, "this needs a user's pass from the controller")
          : new Refusal(
              SC_FORBIDDEN,
              route.admits(Pass.Rank.USER)
                  ? "this pass is only for reading"
                  : "this route is for the cluster itself");
    }
  }

  /** Fails unless the request's locator is signed for this user and these bytes. */
  void requireRange(Target target, int from, int to) throws Refusal {
    requirePermit(target, permit -> permit.covers(from, to));
  }

  void requireWhole(Target target) throws Refusal {
    requireRange(target, 0, target.locator().map(Locator::size).orElse(0));
  }

  /** Announces locators whose permits are about to be required one by one. */
  void expect(List<Locator> signed) throws Refusal {
    if (verifier != null && !isAdmin()) {
      verifier.prefetch(user, signed);
    }
  }

  /** For what moves no bytes to the caller. */
  void requireAnyPart(Target target) throws Refusal {
    requirePermit(target, permit -> true);
  }

  private void requirePermit(Target target, Predicate<Permit> fits) throws Refusal {
    if (isAdmin()) {
      return;
    }
    Locator block = target.locator().orElse(Locator.EMPTY);
    List<Permit> fitting = Permit.in(block).stream().filter(fits).toList();
    Signer.Verdict best =
        fitting.stream()
            .map(permit -> signer.check(user, block, permit))
            .min(Comparator.naturalOrder())
            .orElse(Signer.Verdict.FALSE);
    if (verifier != null && best == Signer.Verdict.FALSE) {
      verifier.prefetch(user, List.of(Permit.attach(block, fitting)));
      for (Permit permit : fitting) {
        best = ObjectUtils.min(best, verifier.check(user, block, permit));
      }
    }
    if (best != Signer.Verdict.VALID) {
      throw best == Signer.Verdict.EXPIRED
          ? new Refusal(SC_UNAUTHORIZED, "the signature has expired")
          : new Refusal(
              SC_FORBIDDEN, "the locator has no valid signature for " + user + " and these bytes");
    }
  }

  /** Returns the locator for one who has shown that they have the block's bytes. */
  Locator reward(Locator block) {
    return user.equals(Identity.CLUSTER) || block.size() == 0
        ? block
        : signer.signWritten(user, block);
  }

  /** Keeps one user from releasing another's scratch by naming the same holder. */
  String scope(String holder) {
    return isAdmin() || holder.isEmpty()
        ? holder
        : DigestUtils.sha256Hex(user + "/" + holder).substring(0, 32);
  }
}
