#!/usr/bin/env bash
# Strong scaling on a simulated cluster. Prints CSV, with the costs of one sweep.
#
#   tests/simgrid/run.sh ck|planted N R SWEEPS [OPTIONS]
#   tests/simgrid/run.sh FILE R SWEEPS [OPTIONS]
#   tests/simgrid/run.sh FILE cluster       A whole `cluster`, with its modularity for the error
#
# It runs sBSUM and vBSUM as in the paper, unless these options of `solve` say otherwise:
# --algorithm, --exchange, --init, --momentum, --precision, --rounds, --inner-iterations, --seed,
# --sketch, --tolerance and --target-error. With --runs N, each time is the median of N solves.
# PROCESSES sets the counts; the default is "1 4 16 64 256". SimGrid times the real computation
# between MPI calls, so nothing else should be running. COMPUTE=no times the network alone.
set -euo pipefail

here=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)
build=${SYMNMF_BUILD:-$here/../../build}
module=$build/symnmf_simulation.so
if (($# < 2)) || [[ ! -f $module ]]; then
  echo "Usage: $0 (ck N|planted N|FILE) R SWEEPS [OPTIONS], after jobs/build.sh -DSYMNMF_BUILD_SIMULATION=ON" >&2
  exit 2
fi

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

offset_of() { h5dump --header --properties --dataset "$1" "$work/M.h5" | awk '$1 == "OFFSET" { print $2 }'; }

if [[ $1 != ck && $1 != planted ]]; then
  facts=$("$build/symnmf" convert "$1" "$work/M.h5" --json --quiet | tr -d ' \n')
  [[ $facts =~ \"n\":([0-9]+) ]] && n=${BASH_REMATCH[1]}
  if [[ $facts == *'"storage":"dense"'* ]]; then
    set -- dense "$n" "$work/M.h5" "$(offset_of M)" "${@:2}"
  else
    set -- sparse "$n" "$work/M.h5" "$(offset_of M/data)" "$(offset_of M/indices)" \
      "$(offset_of M/indptr)" "${@:2}"
  fi
fi

# simulate PROCESSES ARGUMENTS... adds nodes of the same kind where the platform's 16 are too few.
simulate() {
  local process last_node=$(($1 > 256 ? ($1 - 1) / 16 : 15))
  for ((process = 0; process < $1; ++process)); do echo "node$((process / 16))"; done >"$work/hosts"
  sed "s/radical=\"0-15\"/radical=\"0-$last_node\"/" "$here/platform.xml" >"$work/platform.xml"
  smpirun -np "$1" -platform "$work/platform.xml" -hostfile "$work/hosts" "${settings[@]}" "$module" "${@:2}"
}

settings=(
  --cfg=smpi/host-speed:1Gf      # A simulated core is as fast as this machine's.
  --cfg=smpi/coll-selector:ompi  # Open MPI's choice of algorithms.
  --cfg=network/model:CM02       # SMPI's own correction factors were fitted to Ethernet.
  --cfg=smpi/privatization:no    # The solver has no global state.
  --cfg=smpi/wtime:0 --cfg=surf/precision:1e-9
  "--cfg=smpi/simulate-computation:${COMPUTE:-yes}"
  --cfg=maxmin/precision:1e-3    # By default, rounding aborts the sharing of a link among many.
  --log=root.thresh:error
)

echo algorithm,processes,simulated_seconds,compute_seconds,communication_seconds,bytes_sent,relative_error,speedup,efficiency,network_bytes,solve_seconds
for processes in ${PROCESSES:-1 4 16 64 256}; do
  simulate "$processes" "$@"
done | awk -F, -v OFS=, '
  !($1 in seconds) { processes[$1] = $2; seconds[$1] = $3; error[$1] = $7 }
  { speedup = $3 > 0 ? seconds[$1] / $3 : ""; print $1, $2, $3, $4, $5, $6, $7, speedup, speedup * processes[$1] / $2, $8, $9 }
  ($7 - error[$1]) ^ 2 > 1e-14 { wrong = 1 }
  END { if (wrong) { print "The error depends on the number of processes." > "/dev/stderr"; exit 1 } }'
