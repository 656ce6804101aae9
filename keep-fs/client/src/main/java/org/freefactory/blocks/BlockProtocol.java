package org.freefactory.blocks;

import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;

/** What clients and block servers agree on beyond plain GET and PUT. All of it is optional. */
public final class BlockProtocol {
  /** Names the server that a request is meant for; any other answers {@link #MISDIRECTED}. */
  public static final String SERVER = "Keep-Server";

  /** The caller's {@link Pass}. Where names are believed, {@code ?user.name=} does as well. */
  public static final String PASS = "Keep-Pass";

  /** On a fetch from another cluster: the caller's pass for reading there. */
  public static final String SOURCE_PASS = "Keep-Source-Pass";

  /** The class of a write: {@link #DURABLE}, the default, or {@link #SCRATCH}. */
  public static final String CLASS = "Keep-Class";

  public static final String DURABLE = "durable";
  public static final String SCRATCH = "scratch";

  /** Eight hex digits: the CRC32C of the range that is read, or of the block that is offered. */
  public static final String CRC32C = "Keep-Crc32c";

  /** Says that the reader checks the bytes against {@link #CRC32C}, so the server need not. */
  public static final String READER_CHECKS = "Keep-Reader-Checks";

  /** One nonce; or with a proof, those of up to {@link #MOST_NONCES} servers, end to end. */
  public static final String NONCE = "Keep-Nonce";

  public static final int NONCE_DIGITS = 32;
  public static final int MOST_NONCES = 8;

  public static final String PROOF = "Keep-Proof";

  /** Comes with the reply to a write that made a new copy, and lets that write be undone. */
  public static final String RECEIPT = "Keep-Receipt";

  /** {@code POST /<locator>/offer}: a nonce if the server has such a block, or else 404. */
  public static final String OFFER = "offer";

  /** {@code POST /<locator>/prove}: a write that has a proof in place of the bytes. */
  public static final String PROVE = "prove";

  /** {@code POST /<locator>/check}: has the server check its copy, and set a bad one aside. */
  public static final String CHECK = "check";

  /** {@code POST /<locator>/send}: has the server copy a block to the borrowed {@link #TARGET}. */
  public static final String SEND = "send";

  /** The id of the server that a block is to be sent to. */
  public static final String TARGET = "Keep-Target";

  /** {@code POST /<locator>/undo}: takes back a copy that nobody has written since. */
  public static final String UNDO = "undo";

  /** {@code POST /<locator>/digest}: the {@link #PROOF} for the caller's own {@link #NONCE}. */
  public static final String DIGEST = "digest";

  /**
   * Reads many ranges of a block at once. Each line of the body is {@code FROM TO LOCATOR}, in
   * order and without overlap. The reply is their bytes, and then the four of their CRC32C.
   */
  public static final String GATHER = "gather";

  public static final int LONGEST_GATHER = 2 << 20;

  /** On a scratch write, and on {@code POST /release}, which frees what only this holder wrote. */
  public static final String HOLDER = "Keep-Holder";

  public static final String RELEASE = "release";

  /** Milliseconds: how old a write may leave a copy, or the least age of trash to be deleted. */
  public static final String AGE = "Keep-Age";

  /** The time that a copy was listed with. The request is refused with 412 if that has changed. */
  public static final String STAMP = "Keep-Stamp";

  /** {@code GET /inventory[/prefix]}: the index, in lines of {@link StoredCopy}. */
  public static final String INVENTORY = "inventory";

  /** {@code POST /scrub[/prefix]}: hashes copies, and gives a line for each, with its verdict. */
  public static final String SCRUB = "scrub";

  public static final String INTACT = "intact";
  public static final String BAD = "bad";

  /** {@code POST /<locator>/trash}, {@code GET /trash} and {@code DELETE /trash}. */
  public static final String TRASH = "trash";

  /** {@code POST /<locator>/restore}: brings a copy back from the trash. */
  public static final String RESTORE = "restore";

  /** {@code POST /<locator>/drop}: deletes a surplus copy. */
  public static final String DROP = "drop";

  /** {@code POST /hold}: takes a locator a line, and gives a {@link Held} a line. */
  public static final String HOLD = "hold";

  public static final int MOST_HELD_AT_ONCE = 1000;

  public static final int MISDIRECTED = 421;

  private BlockProtocol() {}

  /** Returns the value of the {@link #SERVER} header. */
  public static String address(String serverId, String clusterId) {
    return serverId + "@" + clusterId;
  }

  /** Returns the digest that gives the proof for a nonce, once it has been fed the block. */
  public static MessageDigest startProof(String nonce) {
    try {
      MessageDigest digest = MessageDigest.getInstance("SHA-256");
      digest.update(HexFormat.of().parseHex(nonce));
      return digest;
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException("Every JVM has SHA-256", e);
    }
  }
}
