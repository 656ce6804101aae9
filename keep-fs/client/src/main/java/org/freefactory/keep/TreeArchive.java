package org.freefactory.keep;

import static java.util.Objects.requireNonNull;

import java.io.BufferedOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.util.Collections;
import java.util.List;
import java.util.UUID;
import java.util.zip.CRC32;
import java.util.zip.ZipEntry;
import java.util.zip.ZipException;
import java.util.zip.ZipFile;
import java.util.zip.ZipOutputStream;
import org.apache.hadoop.io.IOUtils;
import org.freefactory.blocks.BlockClient;
import org.freefactory.blocks.Storage;
import org.freefactory.keep.garbage.Export;
import org.freefactory.keep.garbage.ExportRequest;
import org.freefactory.keep.garbage.ImportReport;
import org.freefactory.keep.garbage.ImportRequest;
import org.freefactory.keep.stored.TreeCopy;
import org.freefactory.manifest.FileContent;
import org.freefactory.manifest.Locator;
import org.freefactory.manifest.Segment;
import org.freefactory.rpc.Caller;
import org.freefactory.rpc.Codec;
import org.freefactory.text.Printable;
import org.jspecify.annotations.Nullable;

/**
 * Carries a cluster's whole tree to a new ZooKeeper. The archive is a zip file of every manifest
 * and attribute record, so it needs nothing of the cluster but the blocks of the files.
 */
public final class TreeArchive {
  private static final String HEAD = "tree.avro";
  private static final String RECORDS = "records/";

  private final Caller controller;
  private final BlockClient blocks;

  TreeArchive(Caller controller, BlockClient blocks) {
    this.controller = controller;
    this.blocks = blocks;
  }

  /**
   * Writes the tree as it is now. The file is replaced in one step, once the new one is on disk,
   * and survives a crash once this returns.
   */
  public void exportTo(Path file) throws IOException {
    if (Files.exists(file) && !Files.isRegularFile(file, LinkOption.NOFOLLOW_LINKS)) {
      throw new IOException("Cannot export to " + shown(file) + ": it is not a plain file");
    }
    Path draft = file.resolveSibling(".ff-" + UUID.randomUUID() + ".part");
    try {
      try (FileChannel channel = create(draft, file);
          ZipOutputStream zip =
              new ZipOutputStream(new BufferedOutputStream(Channels.newOutputStream(channel)))) {
        write(zip);
        channel.force(true);
      }
      Files.move(draft, file, StandardCopyOption.ATOMIC_MOVE);
      IOUtils.fsync(requireNonNull(file.toAbsolutePath().getParent()).toFile());
    } finally {
      Files.deleteIfExists(draft);
    }
  }

  /** Brings the copy of the tree on the block servers up to date. */
  public void refreshCopyInBlocks() throws IOException {
    export();
  }

  private Export export() throws IOException {
    return Errand.run(id -> controller.call(KeepCalls.EXPORT, new ExportRequest(id)).getResult());
  }

  private static FileChannel create(Path draft, Path file) throws IOException {
    try {
      return FileChannel.open(draft, StandardOpenOption.CREATE_NEW, StandardOpenOption.WRITE);
    } catch (NoSuchFileException | AccessDeniedException e) {
      throw new IOException(
          "Cannot export to " + shown(file) + ": its directory is missing or not writable", e);
    }
  }

  private void write(ZipOutputStream zip) throws IOException {
    Export export = export();
    zip.putNextEntry(new ZipEntry(HEAD));
    zip.write(Codec.of(TreeCopy.class).encodeWithSchema(export.getCopy()));
    for (String block : export.getRecords()) {
      zip.putNextEntry(new ZipEntry(RECORDS + block));
      try (InputStream in =
          blocks.openVerified(FileContent.of(Segment.whole(Locator.parse(block))))) {
        in.transferTo(zip);
      }
    }
    zip.finish();
    zip.flush();
  }

  /** Gives a cluster that has lost its ZooKeeper the tree of an archive. */
  public ImportReport importFrom(Path file) throws IOException {
    if (!Files.isRegularFile(file)) {
      throw new IOException("Cannot import " + shown(file) + ": there is no such plain file");
    }
    try (ZipFile zip = new ZipFile(file.toFile())) {
      TreeCopy copy = head(zip);
      controller.call(KeepCalls.IMPORTABLE, new ImportRequest("", copy, List.of()));
      for (ZipEntry entry : Collections.list(zip.entries())) {
        if (entry.getName().startsWith(RECORDS) && !entry.isDirectory()) {
          byte[] bytes = read(zip, entry);
          if (!entry.getName().equals(RECORDS + Locator.of(bytes))) {
            throw new ZipException(Printable.of(entry.getName()) + " has other bytes");
          }
          blocks.write(bytes, Storage.MANIFEST);
        }
      }
      return install(copy, List.of());
    } catch (ZipException | EOFException e) {
      throw new IOException(
          "Cannot import "
              + shown(file)
              + ": it is damaged, or not from 'ff name export' ("
              + e.getMessage()
              + ")",
          e);
    }
  }

  /**
   * Gives such a cluster the newest copy of its tree. It is refused while block servers that are
   * away might have a newer one.
   *
   * @param without the ids of servers that are gone for good
   */
  public ImportReport importFromBlocks(String... without) throws IOException {
    return install(null, List.of(without));
  }

  private ImportReport install(@Nullable TreeCopy copy, List<String> without) throws IOException {
    return Errand.run(
        id -> controller.call(KeepCalls.IMPORT, new ImportRequest(id, copy, without)).getResult());
  }

  private static TreeCopy head(ZipFile zip) throws IOException {
    ZipEntry head = zip.getEntry(HEAD);
    if (head == null) {
      throw new ZipException("it has no " + HEAD);
    }
    return Codec.of(TreeCopy.class).decode(read(zip, head));
  }

  /** {@link ZipFile} does not check an entry's CRC by itself. */
  private static byte[] read(ZipFile zip, ZipEntry entry) throws IOException {
    try (InputStream in = zip.getInputStream(entry)) {
      byte[] bytes = in.readNBytes(Locator.MAX_SIZE);
      CRC32 crc = new CRC32();
      crc.update(bytes);
      if (crc.getValue() != entry.getCrc()) {
        throw new ZipException(Printable.of(entry.getName()) + " fails its checksum");
      }
      return bytes;
    }
  }

  private static String shown(Path file) {
    return Printable.of(file.toString());
  }
}
