# Starts a master or a worker in a YARN container. Usage: launch.sh master|worker JAVA_ARGUMENT...
set -e
role=$1
shift

umask 022

# Containers have no locale, and without one Java cannot name most files.
export TZ=UTC0 LC_ALL=C.UTF-8 PATH=${FF_SEARCH_PATH:+$FF_SEARCH_PATH:}$PATH

# The NodeManager itself may run on an older Java. One that does not tell its version gets a try.
for java in "$FF_JAVA" "$JAVA_HOME/bin/java" "$(command -v java)" ''; do
  [[ -x $java ]] || continue
  real=$(readlink -f "$java")
  grep -qsE '^JAVA_VERSION="(1|9|1[0-6])[."]' "${real%/bin/java}/release" || break
done
if [[ -z $java ]]; then
  echo "$HOSTNAME has no Java 17 or newer at $FF_JAVA, in the NodeManager's JAVA_HOME or on the PATH" >&2
  exit 1
fi

# Code is run from the cache, so one that somebody else could have filled is not used.
cache=$FF_NODE_CACHE/free-factory-$UID
[[ -d $cache ]] || mkdir -p -m 700 "$cache" || true
if [[ -L $cache || ! -O $cache ]]; then
  cache=$PWD/cache
  mkdir "$cache"
fi

runtime=$cache/$FF_RUNTIME
if [[ ! -f $runtime/arguments ]]; then
  "$java" -Xmx128m -XX:+UseSerialGC -cp bootstrap.jar org.freefactory.launch.Bootstrap "$runtime"
fi
: >"$runtime/used"
unset FF_RUNTIME_PLAN

# A class-data archive halves the start-up time. A node's first master writes it on its way out,
# when its job has already reported. That needs Java's own archive, which some JREs lack.
archive=$runtime/classes.jsa
options=("@$runtime/arguments" "-Djava.io.tmpdir=$PWD/tmp")
if [[ $archive -nt $java ]]; then
  options+=("-XX:SharedArchiveFile=$archive")
elif [[ $role == master ]] && "$java" -Xshare:on -Xmx128m -version &>/dev/null; then
  "$java" "${options[@]}" "-XX:ArchiveClassesAtExit=$PWD/classes.jsa" '-Xlog:cds*=off' "$@"
  if mv classes.jsa "$archive.$$" && sync "$archive.$$"; then mv "$archive.$$" "$archive"; fi
  exit 0
fi

# If a worker is killed outright, YARN signals only its process group, which commands such as timeout
# leave. So a watcher waits for the worker to close this pipe, and kills whatever has one of its
# attempts' directories mounted, or bears its mark.
if [[ $role == worker ]]; then
  exec 9> >(exec setsid bash -c '
    read -r
    for round in 1 2 3; do
      kill -KILL $(grep -lsz "^FF_PROCESS_FAMILY=$0\." /proc/[0-9]*/environ | cut -d/ -f3) \
        $(grep -lsF "/$1/attempt-" /proc/[0-9]*/mountinfo | cut -d/ -f3)
    done' $$ "${PWD##*/}" &>/dev/null)
fi
# In a user namespace of its own, a worker that is not root can give commands a mount namespace.
own_user=(unshare --user --map-current-user --keep-caps)
if [[ $FF_USER_NAMESPACE && $UID != 0 ]] && "${own_user[@]}" --mount true &>/dev/null; then
  exec "${own_user[@]}" "$java" "${options[@]}" "$@"
fi
exec "$java" "${options[@]}" "$@"
