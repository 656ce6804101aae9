/**
 * The fixed formats: locators, keys, manifests, and the file trees that manifests describe.
 *
 * <p>Every value is immutable. Nothing here touches a network or a disk.
 */
@InterfaceAudience.Public
package org.freefactory.manifest;

import org.apache.hadoop.classification.InterfaceAudience;
