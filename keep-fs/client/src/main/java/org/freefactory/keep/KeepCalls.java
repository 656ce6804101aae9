package org.freefactory.keep;

import org.freefactory.access.Audience;
import org.freefactory.keep.garbage.ExportReply;
import org.freefactory.keep.garbage.ExportRequest;
import org.freefactory.keep.garbage.GraceReply;
import org.freefactory.keep.garbage.GraceRequest;
import org.freefactory.keep.garbage.ImportReply;
import org.freefactory.keep.garbage.ImportRequest;
import org.freefactory.keep.garbage.SweepReply;
import org.freefactory.keep.garbage.SweepRequest;
import org.freefactory.keep.wire.Charter;
import org.freefactory.keep.wire.CheckpointInfo;
import org.freefactory.keep.wire.Collection;
import org.freefactory.keep.wire.EditReply;
import org.freefactory.keep.wire.EditRequest;
import org.freefactory.keep.wire.FindReply;
import org.freefactory.keep.wire.FindRequest;
import org.freefactory.keep.wire.KeyExpiryReply;
import org.freefactory.keep.wire.KeyReply;
import org.freefactory.keep.wire.KeyRequest;
import org.freefactory.keep.wire.ListReply;
import org.freefactory.keep.wire.ListRequest;
import org.freefactory.keep.wire.ManifestRequest;
import org.freefactory.keep.wire.Metadata;
import org.freefactory.keep.wire.NamesReply;
import org.freefactory.keep.wire.PathRequest;
import org.freefactory.keep.wire.Policy;
import org.freefactory.keep.wire.PutCheckReply;
import org.freefactory.keep.wire.PutCheckRequest;
import org.freefactory.keep.wire.PutReply;
import org.freefactory.keep.wire.PutRequest;
import org.freefactory.keep.wire.RenewReply;
import org.freefactory.keep.wire.RenewRequest;
import org.freefactory.keep.wire.SetTags;
import org.freefactory.keep.wire.SnapshotRequest;
import org.freefactory.keep.wire.StatusReplies;
import org.freefactory.keep.wire.StatusReply;
import org.freefactory.keep.wire.StatusRequest;
import org.freefactory.keep.wire.StatusRequests;
import org.freefactory.keep.wire.TagProblems;
import org.freefactory.keep.wire.VersionRequest;
import org.freefactory.keep.wire.VersionsReply;
import org.freefactory.rpc.Call;
import org.freefactory.rpc.wire.Empty;

/** The controller's calls about the tree. */
public final class KeepCalls {
  public static final Call<StatusRequest, StatusReply> STATUS =
      Call.of("status", Audience.ANYONE, StatusRequest.class, StatusReply.class);
  public static final Call<StatusRequests, StatusReplies> STATUSES =
      Call.of("statuses", Audience.ANYONE, StatusRequests.class, StatusReplies.class);
  public static final Call<ListRequest, ListReply> LIST =
      Call.of("list", Audience.ANYONE, ListRequest.class, ListReply.class);
  public static final Call<PathRequest, Metadata> METADATA =
      Call.of("metadata", Audience.ANYONE, PathRequest.class, Metadata.class);
  public static final Call<ManifestRequest, Collection> MANIFEST =
      Call.of("manifest", Audience.ANYONE, ManifestRequest.class, Collection.class);
  public static final Call<PathRequest, KeyReply> KEY =
      Call.of("key", Audience.USERS, PathRequest.class, KeyReply.class);
  public static final Call<KeyRequest, KeyExpiryReply> EXPIRY =
      Call.of("expiry", Audience.USERS, KeyRequest.class, KeyExpiryReply.class);
  public static final Call<PathRequest, NamesReply> NAMES =
      Call.of("names", Audience.USERS, PathRequest.class, NamesReply.class);
  public static final Call<PathRequest, VersionsReply> VERSIONS =
      Call.of("versions", Audience.USERS, PathRequest.class, VersionsReply.class);

  /** Gives a version's chunk index to one who may read all of that version. */
  public static final Call<VersionRequest, CheckpointInfo> CHECKPOINT =
      Call.of("checkpoint", Audience.USERS, VersionRequest.class, CheckpointInfo.class);

  public static final Call<FindRequest, FindReply> FIND =
      Call.of("find", Audience.ANYONE, FindRequest.class, FindReply.class);

  /** Says which items of an edit would fail, and changes nothing. */
  public static final Call<SetTags, TagProblems> CHECK_TAGS =
      Call.of("checkTags", Audience.USERS, SetTags.class, TagProblems.class);

  public static final Call<Collection, KeyReply> STORE =
      Call.of("store", Audience.USERS, Collection.class, KeyReply.class).withBulk();
  public static final Call<EditRequest, EditReply> EDIT =
      Call.of("edit", Audience.USERS, EditRequest.class, EditReply.class).withBulk();

  public static final Call<PutRequest, PutReply> PUT =
      Call.of("put", Audience.USERS, PutRequest.class, PutReply.class).withBulk();

  /** Fails unless the caller may put a version at the path. */
  public static final Call<PathRequest, Empty> PUTTABLE =
      Call.of("puttable", Audience.USERS, PathRequest.class, Empty.class);

  /** Fails for want of a right, and lists what else would refuse a put. */
  public static final Call<PutCheckRequest, PutCheckReply> CHECK_PUT =
      Call.of("check-put", Audience.USERS, PutCheckRequest.class, PutCheckReply.class).withBulk();

  public static final Call<SnapshotRequest, EditReply> SNAPSHOT =
      Call.of("snapshot", Audience.USERS, SnapshotRequest.class, EditReply.class);
  public static final Call<RenewRequest, RenewReply> RENEW =
      Call.of("renew", Audience.USERS, RenewRequest.class, RenewReply.class);

  public static final Call<PathRequest, Policy> POLICY =
      Call.of("policy", Audience.USERS, PathRequest.class, Policy.class);
  public static final Call<PathRequest, Charter> CHARTER =
      Call.of("charter", Audience.USERS, PathRequest.class, Charter.class);
  public static final Call<GraceRequest, GraceReply> GRACE =
      Call.of("grace", Audience.USERS, GraceRequest.class, GraceReply.class);
  public static final Call<SweepRequest, SweepReply> SWEEP =
      Call.of("sweep", Audience.SUPERUSERS, SweepRequest.class, SweepReply.class);
  public static final Call<ExportRequest, ExportReply> EXPORT =
      Call.of("export", Audience.SUPERUSERS, ExportRequest.class, ExportReply.class);

  /** Fails as {@link #IMPORT} would at its start, and otherwise does nothing. */
  public static final Call<ImportRequest, ImportReply> IMPORTABLE =
      Call.of("importable", Audience.SUPERUSERS, ImportRequest.class, ImportReply.class);

  public static final Call<ImportRequest, ImportReply> IMPORT =
      Call.of("import", Audience.SUPERUSERS, ImportRequest.class, ImportReply.class);

  private KeepCalls() {}
}
