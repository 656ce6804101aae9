package org.freefactory.tree;

import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.apache.hadoop.fs.permission.AclEntry;
import org.freefactory.keep.wire.Metadata;
import org.freefactory.keep.wire.ModeOrigin;

/**
 * What is known of a file or directory besides its contents. None of it is in a key.
 *
 * @param acl what an ACL has beyond the mode, as HDFS keeps it; see {@link Acl}
 * @param alone whether grants from further up stop here
 * @param modeOrigin decides what a put may do to the mode; see {@link AttributeMerge}
 */
public record Attributes(
    String owner,
    String group,
    int mode,
    long modified,
    long accessed,
    Map<String, ByteBuffer> extended,
    List<AclEntry> acl,
    boolean alone,
    ModeOrigin modeOrigin) {
  public static final int FILE_MODE = 0644;
  public static final int DIRECTORY_MODE = 0755;

  /** The permission bits and the sticky bit. */
  private static final int MODE_BITS = 01777;

  public Attributes {
    // A million files share a few owners.
    owner = owner.intern();
    group = group.intern();
    mode &= MODE_BITS;
    extended = Map.copyOf(extended);
    acl = Acl.intern(acl);
  }

  /** Returns the attributes of a directory made at this time. */
  public static Attributes ofDirectory(String owner, String group, long time) {
    return new Attributes(
        owner, group, DIRECTORY_MODE, time, 0, Map.of(), List.of(), false, ModeOrigin.UNKNOWN);
  }

  public static Attributes decode(Metadata record) {
    return new Attributes(
        record.getOwner(),
        record.getGroup(),
        record.getMode(),
        record.getModified(),
        record.getAccessed(),
        record.getExtended(),
        record.getAcl().stream().map(text -> AclEntry.parseAclEntry(text, true)).toList(),
        record.getAlone(),
        record.getModeOrigin());
  }

  /** Encodes equal attributes as equal bytes, so that records of them are stored once. */
  public Metadata encode() {
    return new Metadata(
        owner,
        group,
        mode,
        modified,
        accessed,
        new TreeMap<>(extended),
        acl.stream().map(AclEntry::toStringStable).toList(),
        alone,
        modeOrigin);
  }

  public Attributes withOwner(String newOwner, String newGroup) {
    return new Attributes(
        newOwner, newGroup, mode, modified, accessed, extended, acl, alone, modeOrigin);
  }

  public Attributes withMode(int newMode) {
    return withAcl(newMode, acl);
  }

  Attributes withModeOrigin(ModeOrigin origin) {
    return new Attributes(owner, group, mode, modified, accessed, extended, acl, alone, origin);
  }

  Attributes withAcl(int newMode, List<AclEntry> newAcl) {
    return new Attributes(
        owner, group, newMode, modified, accessed, extended, newAcl, alone, modeOrigin);
  }

  /** Returns these with just this mode, and out of reach of grants from further up. */
  Attributes secluded(int newMode) {
    return new Attributes(
        owner, group, newMode, modified, accessed, extended, List.of(), true, modeOrigin);
  }

  /** Returns these for a directory's earlier states, which its own grants are to reach. */
  Attributes unsecluded() {
    return new Attributes(owner, group, mode, modified, accessed, extended, acl, false, modeOrigin);
  }

  public Attributes withModified(long time) {
    return new Attributes(owner, group, mode, time, accessed, extended, acl, alone, modeOrigin);
  }

  public Attributes withAccessed(long time) {
    return new Attributes(owner, group, mode, modified, time, extended, acl, alone, modeOrigin);
  }

  Attributes withExtended(String name, ByteBuffer value) {
    Map<String, ByteBuffer> next = new HashMap<>(extended);
    next.put(name, value);
    return withExtended(next);
  }

  Attributes withoutExtended(String name) {
    Map<String, ByteBuffer> next = new HashMap<>(extended);
    next.remove(name);
    return withExtended(next);
  }

  public Attributes withExtended(Map<String, ByteBuffer> next) {
    return new Attributes(owner, group, mode, modified, accessed, next, acl, alone, modeOrigin);
  }
}
