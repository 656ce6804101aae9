package org.freefactory.tree;

/**
 * Exact counts of a part of the tree. Every directory has them, so a summary costs nothing and a
 * search for names or open files enters only directories that have some.
 *
 * @param copiedBytes each file's size times the copies that it asks for
 * @param policies the directories that have a policy
 */
public record Totals(
    long files,
    long directories,
    long bytes,
    long copiedBytes,
    long names,
    long snapshots,
    long openFiles,
    long policies) {
  static final Totals NONE = new Totals(0, 0, 0, 0, 0, 0, 0, 0);

  Totals plus(Totals other) {
    return add(other, 1);
  }

  Totals minus(Totals other) {
    return add(other, -1);
  }

  public long entries() {
    return files + directories;
  }

  private Totals add(Totals other, int sign) {
    return new Totals(
        files + sign * other.files,
        directories + sign * other.directories,
        bytes + sign * other.bytes,
        copiedBytes + sign * other.copiedBytes,
        names + sign * other.names,
        snapshots + sign * other.snapshots,
        openFiles + sign * other.openFiles,
        policies + sign * other.policies);
  }
}
