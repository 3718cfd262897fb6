#!/usr/bin/env bash
# Run the tests that need a real Slurm. Further arguments go to Snakemake.
#
#   scripts/check_slurm.sh            on a cluster, or wherever `sinfo` already answers
#   scripts/check_slurm.sh --set-up   as root on a throwaway Debian machine: first installs and
#                                     starts a one-node Slurm on 127.0.0.1, and stops it afterwards
set -euo pipefail
project=$(cd "$(dirname "$0")/.." && pwd)
conf=/etc/slurm/slurm.conf # jobs do not inherit SLURM_CONF, so it must be in its default place

set_up() {
  if [ -e "$conf" ]; then
    echo "$conf exists, and --set-up will not replace it. Run without --set-up." >&2
    exit 2
  fi
  apt-get update -qq
  DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
    slurmctld slurmd slurm-client munge >/dev/null
  state=$(mktemp -d)
  cat >"$conf" <<CONF
ClusterName=check
SlurmctldHost=$(hostname -s)(127.0.0.1)
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
StateSaveLocation=$state/state
SlurmdSpoolDir=$state/spool
SlurmctldPidFile=$state/slurmctld.pid
SlurmdPidFile=$state/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SchedulerParameters=batch_sched_delay=0
MinJobAge=86400
NodeName=$(hostname -s) NodeAddr=127.0.0.1 CPUs=$(nproc) RealMemory=$(free -m | awk '/Mem:/ {print int($2 * 0.9)}')
PartitionName=all Nodes=ALL Default=YES State=UP
CONF
  trap 'scontrol shutdown || true; rm -f "$conf"' EXIT
  install -d -o munge -g munge /run/munge
  pgrep -x munged >/dev/null || runuser -u munge -- munged
  slurmctld
  slurmd
  for _ in $(seq 30); do [ "$(sinfo -h -o %t)" = idle ] && break || sleep 1; done
  # This Slurm keeps no accounts.
  flags=(--slurm-status-command squeue --slurm-no-account --slurm-init-seconds-before-status-checks 2)
}

flags=()
if [ "${1:-}" = --set-up ]; then
  shift
  set_up
fi

export PATH="$project/.venv/bin:$PATH"
cd "$project"
python -m pip install --quiet snakemake-executor-plugin-slurm
# The nodes must see the tests' folder.
mkdir -p results
MSTL_BENCH_SLURM=1 MSTL_BENCH_SLURM_FLAGS="${flags[*]} $*" \
  pytest -m slurm -s --basetemp results/check-slurm tests/workflow/test_slurm.py
