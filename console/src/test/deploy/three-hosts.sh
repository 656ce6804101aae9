#!/usr/bin/env bash
# Follows docs/deploy.md on three hosts made of network namespaces, and then cuts one off in mid-job.
#
#   three-hosts.sh LIB CLASS_PATH_FILE DIRECTORY
#
# LIB has Free Factory's jars, and the file lists Hadoop's. The hosts' disks and logs are left in
# DIRECTORY, which must be new. It needs root.
set -euo pipefail
umask 022
here=$(dirname "$(readlink -f "$0")")
root=$(readlink -f "$here/../../../..")

# The script goes on as the first process of new namespaces. However it ends, the kernel then takes
# away every process, mount, link and namespace that it has made.
if [[ $$ != 1 ]]; then
  [[ $# == 3 ]] || { echo "Usage: $0 LIB CLASS_PATH_FILE DIRECTORY" >&2 && exit 2; }
  java=$(readlink -f "$(command -v "${JAVA_HOME:+$JAVA_HOME/bin/}java")")
  setpriv --pdeathsig KILL unshare --pid --fork --kill-child --mount-proc --net \
    env -i PATH=/usr/sbin:/usr/bin:/sbin:/bin "$here/three-hosts.sh" "$@" "${java%/bin/java}" "ff-$$" &
  wait $!
  exit
fi
lib=$1 class_path=$2 directory=$3 java_home=$4 prefix=$5

source "$here/hosts.sh"
source "$here/hadoop.sh"
page=$(<"$root/docs/deploy.md")
files=48 file_bytes=$((4 << 20))

say() { printf '%4d s  %s\n' "$SECONDS" "$*"; }

fail() {
  echo "FAILED: $*" >&2
  exit 1
}

show_logs() {
  tail -n 15 /mnt/logs/*-ff-*.log /mnt/node?/tmp/userlogs/*/*/stderr >&2 || true
  grep -E ' (ERROR|FATAL) ' /mnt/logs/*.log | tail -n 20 >&2 || true
}

# Copies all that the hosts use to where their accounts can read it.
lay_out() {
  local jars
  mkdir "$directory" "$directory"/{free-factory,hadoop,java,logs}
  cp -rL "$root/bin" "$root/conf" "$directory/free-factory"
  cp -rL "$lib" "$directory/free-factory/lib"
  cp -r "$here/bin" "$directory"
  IFS=: read -ra jars <<<"$(<"$class_path")"
  cp "${jars[@]}" "$directory/hadoop"
  ! grep -l org/freefactory "$directory"/hadoop/*.jar || fail "Hadoop's jars include ours"
  chmod -R a+rX "$directory"
  mount --bind -o ro "$java_home" "$directory/java"
  mount --rbind "$directory" /mnt
  mount -t tmpfs run /run
  cd /
  export PATH=/mnt/bin:/mnt/java/bin:/usr/local/bin:$PATH JAVA_HOME=/mnt/java
  export HADOOP_CONF_DIR=/etc/hadoop/conf FF_OPTS='-Xmx384m -XX:TieredStopAtLevel=1'
  # Class-data archives would cost these few commands more than they save.
  export XDG_CACHE_HOME=/nonexistent
}

# Prints the page's blocks in a language, each ended by a NUL.
blocks() {
  awk -v fence="\`\`\`$1" '
    $0 == fence { inside = 1; next }
    inside && /^```/ { inside = 0; printf "%c", 0 }
    inside' <<<"$page"
}

prepare_hosts() {
  local host unit number
  for host in "${hosts[@]}"; do
    for unit in controller keep web; do
      echo "FF_OPTS=$FF_OPTS" | ssh "$host" tee "/etc/default/ff-$unit" >/dev/null
    done
  done
  mkdir /mnt/node1/home/ann/reads
  for ((number = 10; number < 10 + files; number++)); do
    head -c "$file_bytes" <(yes "read $number") >"/mnt/node1/home/ann/reads/$number"
  done
}

follow_page() {
  local block host
  while IFS= read -r -d '' -u 3 block; do
    [[ $block =~ ^#\ On\ ([a-z0-9, ]+),\ as\ ([a-z]+) ]] || fail "The page does not say who runs: $block"
    local where=${BASH_REMATCH[1]} user=${BASH_REMATCH[2]}
    say "$block"
    # A reader is slower than a server's start, and a script is not.
    [[ $user == root ]] || await 'the servers' servers_are_up
    for host in $(grep -o 'node[0-9]' <<<"$where"); do
      on "$host" "$user" bash -euo pipefail -c "$block" </dev/null 3<&-
    done
  done 3< <(blocks sh)
}

servers_are_up() {
  page_has node1:7480/health active && page_has node2:7480/health 'standing by' &&
    page_has node1:7488/health serving && page_has node1:7481/health serving &&
    page_has node2:7481/health serving && page_has node3:7481/health serving
}

ff() { on node1 ann ff "$@" </dev/null; }

# Prints the first value of a field in the JSON on standard input.
field() { sed -nE "s/^  \"$1\" : \"?([^\",]*).*/\1/p"; }

check_first_job() {
  local expected
  key=$(ff key sums)
  expected=$(cd /mnt/node1/home/ann/reads && for file in *; do md5sum <"$file"; done)
  ff get sums sums
  [[ $(cat /mnt/node1/home/ann/sums/*) == "$expected" ]] || fail 'The sums are wrong'
  await "the job's bootstrap and logs on HDFS" \
    on node1 ann hdfs dfs -ls '/user/ann/.jobs/.bootstrap/*/launch.sh' '/tmp/logs/ann/*/*/*'
  say "The sums are right, and their key is $key"
}

# Starts the page's job again, with the steps from file $2 on held until the gate $1 opens. Returns
# once every host has such a step.
start_held_job() {
  local host
  job=$(ff exec keep:///user/ann/reads --detach --no-backups --sh "
    if ((\$1 >= $2)); then
      touch /tmp/$1.reached
      until [[ -e /mnt/$1.open ]]; do sleep 0.2; done
    fi
    md5sum")
  for host in "${hosts[@]}"; do
    await "a step on $host" test -e "/mnt/$host/tmp/$1.reached"
  done
}

finish_held_job() {
  local output
  touch "/mnt/$1.open"
  output=$(timeout 200 ssh node1 runuser -u ann -- ff job wait "$job" </dev/null)
  [[ $output == "$key" ]] || fail "Job $job gave the key $output, and the first job $key"
}

# A host has two thirds of the blocks, so chance alone would keep that share local.
check_locality() {
  local before crossed summary share
  start_held_job local 0
  before=$(traffic)
  ((before > files * file_bytes)) || fail 'The links have not counted the bytes that were stored'
  finish_held_job local
  crossed=$((($(traffic) - before) * 100 / (files * file_bytes)))
  summary=$(ff job show "$job" --json)
  share=$(($(field bytesReadLocally <<<"$summary") * 100 / $(field bytesRead <<<"$summary")))
  say "By the job's count $share% of reads were local. The links carried $crossed% of the input's size"
  ((share >= 75 && crossed <= 25)) || fail 'Too many reads crossed the network'
}

check_cut() {
  local victim=node3 master report
  start_held_job cut $((10 + files / 2))
  master=$(pgrep -n -f 'org\.freefactory\.master\.MasterMain')
  # The loss of the master's host would only be noticed by YARN, after ten minutes.
  [[ $(ip netns identify "$master") != "$prefix-$victim" ]] || victim=node2
  cut_off "$victim"
  say "Cut $victim off while it ran a step of job $job"
  finish_held_job cut
  say 'The job gave the same key'
  ! report=$(ff doctor) || fail "ff doctor finds nothing wrong: $report"
  echo "$report"
  [[ $report == *"on $victim is away"* ]] || fail "ff doctor does not name $victim"
}

lay_out
trap '(($? == 0)) || show_logs' EXIT
blocks xml | tr -d '\0' | configure_hadoop keep.blocks.timeout=15s ff.job.worker.silence=15s
make_hosts
prepare_hosts
start_hadoop
say 'HDFS, YARN and ZooKeeper are up'
follow_page
check_first_job
check_locality
check_cut
say 'The page holds'
