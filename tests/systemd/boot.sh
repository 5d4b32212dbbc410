#!/bin/sh
# Builds a root in memory and becomes systemd in it. Of the host, it sees /usr, /etc, the clone and
# the wheels, and can write to none. keeper.py runs this in new namespaces.
set -eu
[ $$ = 1 ] || { echo "This would mount over the host. Run: make test-systemd" >&2; exit 64; }
root=$1 clone=$2 wheels=$3
umask 022

lend() { mkdir -p "$2"; mount --bind -o ro "$1" "$2"; }
blank() { mkdir -p "$1"; mount -t tmpfs -o mode=755 tmpfs "$1"; }

mount --make-rprivate /
blank "$root"
cd "$root"
mkdir -p etc home host opt proc root sys tmp var/lib var/log var/tmp .etc/upper .etc/work
chmod 1777 tmp var/tmp
for name in bin sbin lib lib64; do ln -s "usr/$name" "$name"; done
ln -s ../run var/run
lend /usr usr
lend "$clone" srv/clone
lend "$wheels" srv/wheels
mount -t overlay -o lowerdir=/etc,upperdir=.etc/upper,workdir=.etc/work overlay etc

# None of the host's services may start here, and its own footfall must not show.
for folder in run dev usr/local usr/local/bin etc/systemd usr/lib/systemd/system \
    usr/lib/systemd/system-generators; do
    blank "$folder"
done
mkdir etc/systemd/system
units=usr/lib/systemd/system
for unit in systemd-journald.service systemd-journald.socket dbus.service dbus.socket; do
    cp "/$units/$unit" "$units"
done
for target in sysinit basic shutdown; do
    printf '[Unit]\nDefaultDependencies=no\n' >"$units/$target.target"
done
printf '[Unit]\nWants=systemd-journald.service dbus.service\n' >"$units/multi-user.target"

cp -a /dev/null /dev/zero /dev/full /dev/random /dev/urandom /dev/tty dev
mkdir dev/pts
mount -t devpts -o newinstance,ptmxmode=666 devpts dev/pts
ln -s pts/ptmx dev/ptmx
mount -t proc proc proc
lend proc/sys proc/sys # systemd would raise limits that the host shares
mount -t sysfs -o ro sysfs sys
mount -t cgroup2 cgroup2 sys/fs/cgroup

pivot_root . host
cd /
umount --lazy /host
rm -rf /etc/footfall     # only from the overlay
mount --make-rshared /   # or LoadCredential gives an empty folder
exec setpriv --bounding-set -sys_module,-sys_time,-sys_boot,-sys_rawio \
    env -i container=footfall-test /usr/lib/systemd/systemd --unit=multi-user.target
