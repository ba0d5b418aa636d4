#!/usr/bin/env bash
# Starts a one-node SLURM on loopback, runs the scripts of jobs/ through it, and shuts it down.
# Needs root, a built program and `jobs/install-packages.sh slurm`.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
# shellcheck source=jobs/common.sh
source "$root/jobs/common.sh"
# shellcheck source=tests/support/checks.sh
source "$root/tests/support/checks.sh"
((EUID == 0)) || fail "This test starts SLURM's daemons, so it must run as root."

SYMNMF=$(realpath "$(command -v "$SYMNMF")")
work=$(mktemp -d)
host=$(hostname -s)
port=${SYMNMF_SLURM_PORT:-16817}
daemons=()
export SYMNMF SLURM_CONF=$work/slurm.conf PATH=$PATH:/usr/sbin
export OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader OMPI_MCA_mpi_yield_when_idle=1

node_is_idle() { [[ $(sinfo --noheader --format=%t 2>/dev/null) == idle ]]; }
queue_is_empty() { [[ -z $(squeue --noheader) ]]; }
job_has() { [[ $(scontrol show job "$job") == *"$1"* ]]; }
job_completes() { eventually queue_is_empty && job_has JobState=COMPLETED; }

start_slurm() {
  cat >"$SLURM_CONF" <<END
ClusterName=local
SlurmctldHost=$host(127.0.0.1)
SlurmctldPort=$port
SlurmdPort=$((port + 1))
SlurmUser=root
AuthType=auth/munge
# A requeued job waits until its old credential has expired.
AuthInfo=socket=$work/munge.socket,cred_expire=5
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=sched_interval=1,batch_sched_delay=0
SlurmdParameters=config_overrides
NodeName=$host NodeAddr=127.0.0.1 CPUs=2
PartitionName=main Nodes=ALL Default=YES State=UP
END
  mkdir state spool
  mungekey --create --keyfile="$work/munge.key"
  munged --foreground --force --key-file="$work/munge.key" --socket="$work/munge.socket" \
    --pid-file="$work/munge.pid" --seed-file="$work/munge.seed" &>munged.log &
  daemons+=($!)
  eventually test -S munge.socket
  slurmctld -D &>slurmctld.log &
  daemons+=($!)
  slurmd -D -N "$host" &>slurmd.log &
  daemons+=($!)
}

stop_slurm() {
  local status=$?
  set +e
  ((status == 0)) || tail -n 30 ./*.log ./*.out
  scancel --partition=main && eventually queue_is_empty
  kill "${daemons[@]}"
  wait
  rm -rf "$work"
}

# submit SCRIPT "SBATCH OPTIONS" ARGUMENTS... sets `job`.
submit() {
  local options
  read -ra options <<<"$2"
  job=$(sbatch --parsable --nodes=1 "${options[@]}" "$root/jobs/$1.sbatch" "${@:3}")
}

test_solves() {
  launch 1 solve "${problem[@]}" --max-sweeps 10 -o alone.h5 --quiet
  submit solve --ntasks=2 "${problem[@]}" --max-sweeps 10 -o plain.h5
  check "solve.sbatch completes" job_completes
  check "on two processes" has_attribute plain.h5 processes 2
  check "with the X of a run without SLURM" same_dataset alone.h5 plain.h5 X 1e-7

  submit threads "--ntasks-per-node=1 --cpus-per-task=2" "${problem[@]}" --max-sweeps 10 -o threads.h5
  check "threads.sbatch completes" job_completes
  check "with a thread on each CPU" has_attribute threads.h5 threads $(($(nproc) > 1 ? 2 : 1))
  check "and the same X" same_dataset alone.h5 threads.h5 X 1e-7

  submit requeue --ntasks=2 missing.mtx -r 3
  eventually queue_is_empty
  check "bad input fails the job with exit code 2" job_has ExitCode=2:0
  check "and doesn't requeue it" job_has Restarts=0
}

test_scaling() {
  submit strong-scaling --ntasks-per-node=2 strong graph.h5 -r 8
  check "strong-scaling.sbatch completes" job_completes
  submit weak-scaling --ntasks-per-node=2 weak planted 2000 4
  check "weak-scaling.sbatch completes" job_completes
  for sweep in strong weak; do
    check "the $sweep table has both counts" test "$(cut -d, -f1 $sweep/scaling.csv | xargs)" = "processes 1 2"
  done
  check "the weak problem doubles" has_attribute weak/processes-2.h5 n 4000
}

# Small steps keep the solve from converging, and a checkpoint at every sweep keeps it slow.
test_requeue() {
  local slow=("${problem[@]}" --init random --step 0.01 --max-sweeps 400)
  submit solve --ntasks=2 "${slow[@]}" -o unbroken.h5
  check "an unbroken job completes" job_completes

  submit requeue --ntasks=2 "${slow[@]}" --checkpoint-every 0 -o resumed.h5
  check "requeue.sbatch writes a checkpoint" eventually test -e "symnmf-$job.checkpoint"
  scancel --signal=USR1 "$job" # As --signal does, this reaches the tasks but not the shell.
  check "it completes after a signal" job_completes
  check "having been requeued once" job_has Restarts=1
  check "with the bits of the unbroken job" same_dataset unbroken.h5 resumed.h5 X
  check "and its history" same_dataset unbroken.h5 resumed.h5 history/objective

  submit requeue --ntasks=2 "${slow[@]}" --max-sweeps 1000000 --checkpoint-every 0
  eventually test -e "symnmf-$job.checkpoint"
  scancel "$job"
  eventually queue_is_empty
  check "a cancelled job stays cancelled" job_has JobState=CANCELLED
}

cd "$work"
trap stop_slurm EXIT
start_slurm
check "the node comes up" eventually node_is_idle

launch 1 generate planted -n 20000 -r 8 -o graph.h5 --quiet
problem=(graph.h5 -r 8 --tolerance 0)
test_solves
test_scaling
test_requeue
all_passed
