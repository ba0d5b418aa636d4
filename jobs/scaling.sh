#!/usr/bin/env bash
# Times a solve with configs/scaling.ini on several numbers of processes: through mpirun, or
# through srun inside a SLURM job.
#
#   jobs/scaling.sh strong FOLDER INPUT -r R [solve options]
#   jobs/scaling.sh weak FOLDER planted|ck N R [solve options]
#
# A weak sweep generates its problems, with N rows for one process and the same number of nonzeros
# for each process. FOLDER gets a result for each process count, scaling.csv and scaling.html.
# PROCESSES="1 2 3" sets the counts; the default is 1, 2, 4, … up to all that are available.

# shellcheck source=jobs/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"

default_counts() {
  local most count
  most=$(available_processes)
  for ((count = 1; count < most; count *= 2)); do echo "$count"; done
  echo "$most"
}

# timed_solve PROCESSES ARGUMENTS...
timed_solve() {
  local result=$folder/processes-$1.h5
  echo "Solving on $1 process(es)" >&2
  launch "$1" solve --config "$jobs/../configs/scaling.ini" --threads "${SLURM_CPUS_PER_TASK:-1}" \
    --quiet "${@:2}" -o "$result"
  results+=("$result")
}

strong() { timed_solve "$@"; }

# weak PROCESSES KIND N R ARGUMENTS...
weak() {
  local processes=$1 kind=$2 rank=$4 input=$folder/input-$1.h5 rows
  # A dense matrix has n² nonzeros.
  rows=$(awk -v n="$3" -v p="$processes" -v kind="$kind" \
    'BEGIN { printf "%.0f", n * (kind == "ck" ? sqrt(p) : p) }')
  launch "$processes" generate "$kind" -n "$rows" -r "$rank" -o "$input" --quiet
  timed_solve "$processes" "$input" -r "$rank" "${@:5}"
  rm "$input"
}

case ${1:-} in
  strong) (($# >= 3)) || fail "$(usage)" ;;
  weak) (($# >= 5)) || fail "$(usage)" ;;
  -h | --help) usage && exit ;;
  *) fail "$(usage)" ;;
esac
mode=$1
folder=$2
results=()

mkdir -p "$folder"
for processes in ${PROCESSES:-$(default_counts)}; do
  "$mode" "$processes" "${@:3}"
done
launch 1 report "${results[@]}" -o "$folder/scaling.html" --quiet
launch 1 scaling "${results[@]}" -o "$folder/scaling.csv"
