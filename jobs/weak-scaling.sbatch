#!/usr/bin/env bash
# A problem that grows with the number of processes; see scaling.sh.
#
#   sbatch --nodes=16 --ntasks-per-node=16 jobs/weak-scaling.sbatch results planted 100000 16
#
#SBATCH --job-name=symnmf-weak
#SBATCH --nodes=4
#SBATCH --ntasks-per-node=16
#SBATCH --exclusive
#SBATCH --time=02:00:00

# sbatch runs a copy of this file, so ask SLURM where the original is.
jobs=$(scontrol show job "$SLURM_JOB_ID" | sed -n 's|^ *Command=\(.*\)/[^/]*\.sbatch.*|\1|p')
# shellcheck source=jobs/common.sh
source "${SYMNMF_JOBS:-$jobs}/common.sh" || exit

"$jobs/scaling.sh" weak "$@"
