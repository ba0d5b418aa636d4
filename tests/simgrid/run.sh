#!/usr/bin/env bash
# Strong scaling of sBSUM and vBSUM on a simulated cluster. Prints CSV, with the costs of one sweep.
#
#   tests/simgrid/run.sh ck|planted N R SWEEPS
#
# PROCESSES sets the counts; the default is "1 4 16 64 256". SimGrid times the real computation
# between MPI calls, so nothing else should be running. COMPUTE=no times the network alone.
set -euo pipefail

here=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)
module=${SYMNMF_BUILD:-$here/../../build}/symnmf_simulation.so
if (($# != 4)) || [[ ! -f $module ]]; then
  echo "Usage: $0 ck|planted N R SWEEPS, after jobs/build.sh -DSYMNMF_BUILD_SIMULATION=ON" >&2
  exit 2
fi

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
for ((process = 0; process < 256; ++process)); do echo "node$((process / 16))"; done >"$work/hosts"

settings=(
  --cfg=smpi/host-speed:1Gf      # A simulated core is as fast as this machine's.
  --cfg=smpi/coll-selector:ompi  # Open MPI's choice of algorithms.
  --cfg=network/model:CM02       # SMPI's own correction factors were fitted to Ethernet.
  --cfg=smpi/privatization:no    # The solver has no global state.
  --cfg=smpi/wtime:0 --cfg=surf/precision:1e-9
  "--cfg=smpi/simulate-computation:${COMPUTE:-yes}"
  --log=root.thresh:error
)

echo algorithm,processes,simulated_seconds,compute_seconds,communication_seconds,bytes_sent,relative_error,speedup,efficiency
for processes in ${PROCESSES:-1 4 16 64 256}; do
  smpirun -np "$processes" -platform "$here/platform.xml" -hostfile "$work/hosts" "${settings[@]}" \
    "$module" "$@"
done | awk -F, -v OFS=, '
  !($1 in seconds) { processes[$1] = $2; seconds[$1] = $3; error[$1] = $7 }
  { speedup = seconds[$1] / $3; print $0, speedup, speedup * processes[$1] / $2 }
  ($7 - error[$1]) ^ 2 > 1e-14 { wrong = 1 }
  END { if (wrong) { print "The error depends on the number of processes." > "/dev/stderr"; exit 1 } }'
