# shellcheck shell=bash
# Site settings: the one file to edit for a new cluster. Every job script reads it.

# The software that symnmf was built with.
# module load gcc openmpi hdf5

# sbatch reads these, so run `source jobs/site.sh` before you submit.
# export SBATCH_PARTITION=compute
# export SBATCH_ACCOUNT=my-project

# The program. If empty: the one in this tree's build/, or else the one on the PATH.
: "${SYMNMF:=}"

# How to start processes in a SLURM job; `srun --mpi=list` shows the choices.
: "${SYMNMF_SRUN:=srun --mpi=pmix}"

# How to start them without SLURM, such as "mpirun --hostfile hosts". If empty: on this machine.
: "${SYMNMF_MPIRUN:=}"
