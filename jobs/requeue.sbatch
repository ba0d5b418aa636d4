#!/usr/bin/env bash
# A solve that outlasts its time limit: it checkpoints, requeues itself and resumes until it is
# done. Arguments go to `symnmf solve`.
#
#   sbatch --ntasks=64 --time=04:00:00 jobs/requeue.sbatch M.h5 -r 20 -o result.h5
#
# The signal must come early enough for one sweep, the checkpoint and the result.
#SBATCH --job-name=symnmf
#SBATCH --ntasks=16
#SBATCH --time=04:00:00
#SBATCH --signal=USR1@300
#SBATCH --requeue
#SBATCH --open-mode=append

# sbatch runs a copy of this file, so ask SLURM where the original is.
jobs=$(scontrol show job "$SLURM_JOB_ID" | sed -n 's|^ *Command=\(.*\)/[^/]*\.sbatch.*|\1|p')
# shellcheck source=jobs/common.sh
source "${SYMNMF_JOBS:-$jobs}/common.sh" || exit

readonly stopped_by_signal=75
restarts=${SLURM_RESTART_COUNT:-0}

status=0
launch "$SLURM_NTASKS" solve --checkpoint "symnmf-$SLURM_JOB_ID.checkpoint" --resume "$@" ||
  status=$?
((status == stopped_by_signal)) || exit "$status"

if ((restarts >= ${MAX_REQUEUES:-50})); then
  echo "Not done after $restarts requeues. Submit again with --checkpoint to go on." >&2
  exit "$status"
fi
echo "Requeueing job $SLURM_JOB_ID to resume from its checkpoint."
scontrol requeue "$SLURM_JOB_ID"
