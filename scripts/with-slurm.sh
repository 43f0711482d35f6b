#!/usr/bin/env bash
# Runs a command beside a one-machine Slurm, and stops Slurm when it ends.
#
# Slurm runs as root in network and process namespaces of its own, so it listens
# on a private loopback only, and nothing of it outlives the command. It has its
# own configuration, key and sockets, and leaves any installed Slurm alone.
set -euo pipefail

if [ -z "${INSIDE_SLURM_NAMESPACE:-}" ]; then
	[ "$(id -u)" = 0 ] || { echo "$0 needs root, to install Slurm and make a network namespace" >&2; exit 1; }
	if ! command -v slurmctld >/dev/null || ! command -v munged >/dev/null || ! command -v ip >/dev/null; then
		apt-get update -qq
		DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends slurm-wlm munge iproute2 >/dev/null
	fi
	INSIDE_SLURM_NAMESPACE=1 exec unshare --net --pid --fork --kill-child --mount-proc "$0" "$@"
fi

ip link set lo up
ip address add 127.0.0.2/8 dev lo # name lookup fails while lo has only its usual address

home=$(mktemp -d)
chmod 755 "$home"
stop() {
	status=$?
	[ $status = 0 ] || tail -n 20 "$home"/*.log >&2
	kill $(jobs -p) 2>/dev/null || true
	wait
	rm -rf "$home"
	exit $status
}
trap stop EXIT
mkdir "$home/state" "$home/spool"
(umask 077 && head -c 128 /dev/urandom >"$home/munge.key")
host=$(hostname -s)
export SLURM_CONF=$home/slurm.conf
cat >"$SLURM_CONF" <<CONF
ClusterName=test
SlurmctldHost=$host(127.0.0.1)
SlurmUser=root
AuthType=auth/munge
AuthInfo=socket=$home/munge.socket
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
JobAcctGatherType=jobacct_gather/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=sched_interval=1,batch_sched_delay=0
SlurmdParameters=config_overrides
StateSaveLocation=$home/state
SlurmdSpoolDir=$home/spool
SlurmctldPidFile=$home/slurmctld.pid
SlurmdPidFile=$home/slurmd.pid
NodeName=$host NodeAddr=127.0.0.1 CPUs=3
PartitionName=test Nodes=ALL Default=YES State=UP
CONF

munged --foreground --force --key-file="$home/munge.key" --socket="$home/munge.socket" \
	--pid-file="$home/munged.pid" --seed-file="$home/munged.seed" >"$home/munged.log" 2>&1 &
for _ in $(seq 50); do [ -S "$home/munge.socket" ] || sleep 0.1; done
slurmctld -D >"$home/slurmctld.log" 2>&1 &
slurmd -D >"$home/slurmd.log" 2>&1 &
for _ in $(seq 60); do
	if [ "$(sinfo -h -o %t 2>/dev/null)" = idle ]; then
		"$@"
		exit
	fi
	sleep 0.5
done
echo "Slurm did not come up" >&2
exit 1
