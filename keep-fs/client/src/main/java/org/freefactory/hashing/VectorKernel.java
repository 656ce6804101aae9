package org.freefactory.hashing;

import static jdk.incubator.vector.VectorOperators.LSHL;
import static jdk.incubator.vector.VectorOperators.LSHR;
import static jdk.incubator.vector.VectorOperators.XOR;

import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;
import jdk.incubator.vector.IntVector;
import jdk.incubator.vector.VectorSpecies;

/**
 * RFC 1321's four rounds on the widest vectors that the processor has.
 *
 * <p>It is one method on purpose. A vector that is passed to a method which the compiler does not
 * inline becomes an object on the heap, and the kernel is then slower than no vectors at all. In
 * each step, what does not depend on the step before is added first.
 */
final class VectorKernel implements Kernel {
  private static final VectorSpecies<Integer> SPECIES = IntVector.SPECIES_PREFERRED;
  private static final int LANES = SPECIES.length();

  // For each step: its constant, where its word is in a chunk, and by how much it rotates.
  private static final int[] SINES =
      steps(step -> (int) (long) (Math.abs(StrictMath.sin(step + 1)) * 0x1p32));
  private static final int[] WORDS =
      steps(step -> new int[] {step, 5 * step + 1, 3 * step + 5, 7 * step}[step / 16] % 16 * LANES);
  private static final int[] BITS =
      steps(
          step ->
              new int[][] {{7, 12, 17, 22}, {5, 9, 14, 20}, {4, 11, 16, 23}, {6, 10, 15, 21}}
                  [step / 16][step % 4]);

  private static int[] steps(IntUnaryOperator value) {
    return IntStream.range(0, 64).map(value).toArray();
  }

  @Override
  public int lanes() {
    return LANES;
  }

  @Override
  public void compress(int[] state, int[] words, int chunks) {
    for (int chunk = 0; chunk < chunks; chunk++) {
      advance(state, words, chunk * 16 * LANES);
    }
  }

  private static void advance(int[] state, int[] words, int start) {
    IntVector a = IntVector.fromArray(SPECIES, state, 0);
    IntVector b = IntVector.fromArray(SPECIES, state, LANES);
    IntVector c = IntVector.fromArray(SPECIES, state, 2 * LANES);
    IntVector d = IntVector.fromArray(SPECIES, state, 3 * LANES);
    for (int i = 0; i < 16; i++) {
      IntVector sum = IntVector.fromArray(SPECIES, words, start + WORDS[i]).add(SINES[i]).add(a);
      sum = sum.add(c.lanewise(XOR, d).and(b).lanewise(XOR, d));
      a = d;
      d = c;
      c = b;
      b = sum.lanewise(LSHL, BITS[i]).or(sum.lanewise(LSHR, -BITS[i])).add(b);
    }
    for (int i = 16; i < 32; i++) {
      IntVector sum = IntVector.fromArray(SPECIES, words, start + WORDS[i]).add(SINES[i]).add(a);
      // The two halves of this round's function share no bit, so each can be added by itself.
      sum = sum.add(c.and(d).lanewise(XOR, c)).add(b.and(d));
      a = d;
      d = c;
      c = b;
      b = sum.lanewise(LSHL, BITS[i]).or(sum.lanewise(LSHR, -BITS[i])).add(b);
    }
    for (int i = 32; i < 48; i++) {
      IntVector sum = IntVector.fromArray(SPECIES, words, start + WORDS[i]).add(SINES[i]).add(a);
      sum = sum.add(c.lanewise(XOR, d).lanewise(XOR, b));
      a = d;
      d = c;
      c = b;
      b = sum.lanewise(LSHL, BITS[i]).or(sum.lanewise(LSHR, -BITS[i])).add(b);
    }
    for (int i = 48; i < 64; i++) {
      IntVector sum = IntVector.fromArray(SPECIES, words, start + WORDS[i]).add(SINES[i]).add(a);
      sum = sum.add(d.lanewise(XOR, -1).or(b).lanewise(XOR, c));
      a = d;
      d = c;
      c = b;
      b = sum.lanewise(LSHL, BITS[i]).or(sum.lanewise(LSHR, -BITS[i])).add(b);
    }
    a.add(IntVector.fromArray(SPECIES, state, 0)).intoArray(state, 0);
    b.add(IntVector.fromArray(SPECIES, state, LANES)).intoArray(state, LANES);
    c.add(IntVector.fromArray(SPECIES, state, 2 * LANES)).intoArray(state, 2 * LANES);
    d.add(IntVector.fromArray(SPECIES, state, 3 * LANES)).intoArray(state, 3 * LANES);
  }
}
