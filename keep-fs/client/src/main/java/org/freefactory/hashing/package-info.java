/**
 * Works out the MD5 of large blocks, several at once where the JVM has the Vector API. It touches
 * nothing but the bytes that it is given.
 */
@InterfaceAudience.Private
package org.freefactory.hashing;

import org.apache.hadoop.classification.InterfaceAudience;
