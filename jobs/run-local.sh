#!/usr/bin/env bash
# Installs missing packages, builds, and solves on this machine's cores.
#
#   jobs/run-local.sh                                   a small example
#   jobs/run-local.sh solve graph.mtx -r 10 -o out.h5   your problem
#
# PROCESSES=N sets the number of processes; the default is one for each core.
set -euo pipefail

jobs=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)
"$jobs/build.sh" >&2
SYMNMF=${SYMNMF_BUILD:-$(dirname "$jobs")/build}/symnmf
# shellcheck source=jobs/common.sh
source "$jobs/common.sh"

if (($# == 0)); then
  example=$(dirname "$SYMNMF")/example
  mkdir -p "$example"
  echo "Example: a graph of 5,000 nodes with 5 planted clusters, in $example" >&2
  launch 1 generate planted -n 5000 -r 5 -o "$example/graph.mtx" \
    --labels-out "$example/truth.csv" --quiet
  set -- "$example/graph.mtx" -r 5 --truth "$example/truth.csv" -o "$example/result.h5" \
    --labels-out "$example/labels.csv"
fi

[[ $1 =~ ^(solve|info|convert|generate|compare|report|scaling)$ ]] || set -- solve "$@"
# These run on one process only.
[[ " $* " =~ [\ =:,](cyclic|permuted|newton)[\ ,] ]] && : "${PROCESSES:=1}"
launch "${PROCESSES:-$(available_processes)}" "$@"
