package org.freefactory.compatibility;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.lang.reflect.Executable;
import java.lang.reflect.Field;
import java.lang.reflect.Member;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.lang.reflect.Type;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.freefactory.console.TestSources;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** Holds the packages that are marked {@code InterfaceAudience.Public} to their listing. */
class PublicApiTest {
  private static final Path LISTING = TestSources.ROOT.resolve("docs/public-api.txt");
  private static final SortedSet<String> TYPES = new TreeSet<>();
  private static final SortedSet<String> OFFERED = new TreeSet<>();

  @BeforeAll
  static void describeThePublicPackages() throws IOException, ReflectiveOperationException {
    for (Path source : TestSources.main()) {
      Path packageInfo = source.resolveSibling("package-info.java");
      if (!source.equals(packageInfo)
          && Files.readString(packageInfo).contains("@InterfaceAudience.Public")) {
        describe(Class.forName(TestSources.className(source)));
      }
    }
  }

  @Test
  void allThatWasOfferedStillIs() throws IOException {
    assertThat(Files.readAllLines(LISTING))
        .filteredOn(line -> !OFFERED.contains(line))
        .as("removed or changed, against the promise of docs/compatibility.md")
        .isEmpty();
  }

  @Test
  void allThatIsOfferedIsListed() throws IOException {
    SortedSet<String> listed = new TreeSet<>(Files.readAllLines(LISTING));
    if (Boolean.getBoolean("api.write")) {
      listed.addAll(OFFERED);
      Files.write(LISTING, listed);
    }
    assertThat(OFFERED)
        .filteredOn(line -> !listed.contains(line))
        .as("mvn -Dquick -pl console -am test -Dtest=PublicApiTest -Dapi.write adds these for good")
        .isEmpty();
  }

  @Test
  void noSignatureNeedsATypeThatIsNotPublic() {
    Pattern ours = Pattern.compile("org\\.freefactory\\.[\\w.$]+");
    assertThat(OFFERED.stream().flatMap(line -> ours.matcher(line).results()))
        .extracting(MatchResult::group)
        .isSubsetOf(TYPES);
  }

  /** Each fact has a line of its own, so that an addition changes no other line. */
  private static void describe(Class<?> type) throws IllegalAccessException {
    if (!isVisible(type.getModifiers())) {
      return;
    }
    TYPES.add(type.getName());
    List<String> facts = new ArrayList<>();
    facts.add(type.toGenericString().replace(" " + type.getName(), "").replace("sealed ", ""));
    Stream.concat(Stream.of(type.getGenericSuperclass()), Stream.of(type.getGenericInterfaces()))
        .filter(parent -> parent != null && parent != Object.class)
        .forEach(parent -> facts.add("is a " + parent.getTypeName()));
    for (Field field : offered(type.getDeclaredFields())) {
      facts.add(signature(field));
    }
    offered(type.getDeclaredConstructors()).forEach(made -> facts.add(signature(made, "new")));
    for (Method method : offered(type.getDeclaredMethods())) {
      if (!isDeclaredAbove(type, method)) {
        String head = method.getGenericReturnType().getTypeName() + " " + method.getName();
        facts.add(signature(method, head));
      }
    }
    facts.forEach(fact -> OFFERED.add(type.getName() + ": " + fact.replace("java.lang.", "")));
    for (Class<?> nested : type.getDeclaredClasses()) {
      describe(nested);
    }
  }

  private static <T extends Member> List<T> offered(T[] members) {
    return Stream.of(members)
        .filter(member -> isVisible(member.getModifiers()) && !member.isSynthetic())
        .toList();
  }

  private static boolean isVisible(int modifiers) {
    return Modifier.isPublic(modifiers) || Modifier.isProtected(modifiers);
  }

  /** An override can come and go without a caller's noticing. */
  private static boolean isDeclaredAbove(Class<?> type, Method method) {
    return Stream.<Class<?>>concat(Stream.of(type.getSuperclass()), Stream.of(type.getInterfaces()))
        .filter(Objects::nonNull)
        .anyMatch(parent -> declares(parent, method) || isDeclaredAbove(parent, method));
  }

  private static boolean declares(Class<?> type, Method method) {
    return offered(type.getDeclaredMethods()).stream()
        .anyMatch(
            own ->
                own.getName().equals(method.getName())
                    && own.getReturnType() == method.getReturnType()
                    && Arrays.equals(own.getParameterTypes(), method.getParameterTypes()));
  }

  private static String signature(Field field) throws IllegalAccessException {
    String signature =
        modifiers(field) + " " + field.getGenericType().getTypeName() + " " + field.getName();
    // Callers have such a value compiled into them.
    boolean constant =
        Modifier.isStatic(field.getModifiers())
            && (field.getType().isPrimitive() || field.getType() == String.class);
    return constant ? signature + " = " + field.get(null) : signature;
  }

  private static String signature(Executable member, String head) {
    String thrown = names(member.getGenericExceptionTypes());
    return "%s %s(%s)%s"
        .formatted(
            modifiers(member),
            head,
            names(member.getGenericParameterTypes()),
            thrown.isEmpty() ? "" : " throws " + thrown);
  }

  private static String modifiers(Member member) {
    int relevant =
        Modifier.PUBLIC | Modifier.PROTECTED | Modifier.STATIC | Modifier.ABSTRACT | Modifier.FINAL;
    return Modifier.toString(member.getModifiers() & relevant);
  }

  private static String names(Type[] types) {
    return Stream.of(types).map(Type::getTypeName).collect(joining(", "));
  }
}
