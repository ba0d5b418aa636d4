#!/usr/bin/env bash
# Writes the kept result or checkpoint of a format version, with the program in build/ or
# $SYMNMF_BUILD:  tests/compatibility/make-samples.sh result|checkpoint VERSION [OPTION...]
# A VERSION such as 2-cluster-x runs `cluster`; with --time-limit 0 that stops in its search.
# One such as 1-samples runs it on a table.
# 1-sparse and 2 had --prune 0.05 --sparse-x; 2-sketch had --storage dense --sketch on --time-limit 0.
# Those of cluster, which test_graphs.py lists, had --time-limit 0 for -search and -r 3 for -x.
set -euo pipefail

kind=${1:?give result or checkpoint}
file=$kind-${2:?give the format version}.h5
shift 2
here=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)
program=$(realpath "${SYMNMF_BUILD:-$here/../../build}/symnmf")

# Relative names keep this machine's folders out of the files.
cd "$here"
rm -f "$file"
output=(-o "$file")
[[ $kind == result ]] || output=(--checkpoint "$file" --checkpoint-every 0)
command=(solve graph.txt --config sample.ini --max-sweeps 3)
[[ $file != *cluster* ]] || command=(cluster graph.txt)
[[ $file != *samples* ]] || command=(cluster samples.csv)
"$program" "${command[@]}" --threads 1 --quiet "${output[@]}" "$@"
