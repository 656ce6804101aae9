package org.freefactory.hashing;

/**
 * MD5's compression function for several messages side by side, one in each lane. In both arrays,
 * word {@code w} of lane {@code l} is at {@code w * lanes() + l}.
 *
 * <p>It is an interface so that nothing else names a class of the Vector API, which a JVM may lack.
 */
interface Kernel {
  int lanes();

  /** Advances four words of state for each lane by so many chunks of sixteen words. */
  void compress(int[] state, int[] words, int chunks);
}
