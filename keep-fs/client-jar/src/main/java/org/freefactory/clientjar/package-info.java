/**
 * The classes that Hadoop's {@code ServiceLoader} finds in the client jar.
 *
 * <p>Hadoop loads every provider before it opens any file system or reads any token, and one that
 * cannot be linked breaks them all. So these are compiled for Java 8, use only what every Hadoop 3
 * has, and reach the real classes by name.
 */
package org.freefactory.clientjar;
