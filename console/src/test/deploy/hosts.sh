# Three hosts on one machine. Each has its own network, name, accounts, /tmp and disks, and finds
# the directory that they all share at /mnt.

hosts=(node1 node2 node3)

# Runs a command on a host as one of its users, in that user's home.
on() {
  local host=$1 user=$2
  shift 2
  ssh "$host" runuser -u "$user" -- bash -c 'cd 2>/dev/null || cd /; exec "$@"' - "$@"
}

# Waits for a command to succeed. The limit is only there so that a failure ends.
await() {
  local what=$1 limit=$((SECONDS + 150))
  shift
  until "$@" &>/mnt/logs/await; do
    ((SECONDS < limit)) || fail "Gave up waiting for $what: $(</mnt/logs/await)"
    sleep 0.5
  done
}

make_network() {
  ip link add switch type bridge
  ip link set switch up
  echo '127.0.0.1 localhost' >/mnt/hosts
  local host space address
  for host in "${hosts[@]}"; do
    space=$prefix-$host address=192.0.2.${host#node}
    echo "$address $host" >>/mnt/hosts
    ip netns add "$space"
    ip link add "to-$host" type veth peer name eth0 netns "$space"
    ip link set "to-$host" master switch up
    ip -n "$space" address add "$address/24" dev eth0
    ip -n "$space" link set eth0 up
    ip -n "$space" link set lo up
  done
}

# Runs in a host's new namespaces, and stays to keep them alive.
furnish() {
  local host=$1 own=/mnt/$1 directory user
  echo "$host" >/proc/sys/kernel/hostname
  mkdir -p "$own"/{layer,opt/free-factory,srv,home,tmp,var/{lib,log},usr/local/bin}
  chmod 1777 "$own/tmp"
  mount -t tmpfs layer "$own/layer"
  mkdir "$own"/layer/{upper,work}
  mount -t overlay -o "lowerdir=/etc,upperdir=$own/layer/upper,workdir=$own/layer/work" etc /etc
  for directory in opt srv home tmp var usr/local/bin; do
    mount --bind "$own/$directory" "/$directory"
  done
  mount --bind -o ro /mnt/free-factory /opt/free-factory
  rm -rf /etc/hosts /etc/hadoop
  cp /mnt/hosts /etc/hosts
  printf '%s: files\n' passwd group shadow hosts >/etc/nsswitch.conf
  mkdir -p /etc/hadoop /etc/default /etc/systemd/system
  cp -r /mnt/conf /etc/hadoop/conf
  # The machine's own accounts may have these names.
  sed -Ei '/^(hdfs|yarn|zookeeper|ann|keep):/d' /etc/{passwd,group,shadow,gshadow}
  for user in hdfs yarn zookeeper ann; do
    useradd --create-home "$user" 2>>/mnt/logs/useradd
  done
  echo $$ >"$own/pid"
  exec sleep infinity
}

make_hosts() {
  make_network
  local host
  for host in "${hosts[@]}"; do
    ip netns exec "$prefix-$host" unshare --mount --uts \
      bash -euc "$(declare -f furnish); furnish $host" &
    await "$host" test -s "/mnt/$host/pid"
  done
}

# Pulls the cable. The host's processes go on, and nobody is told.
cut_off() {
  ip link set "to-$1" nomaster
}

# Prints how many bytes the hosts have sent each other.
traffic() {
  awk '/to-node/ { sum += $2 } END { printf "%.0f\n", sum }' /proc/net/dev
}
