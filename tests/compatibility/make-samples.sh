#!/usr/bin/env bash
# Writes the kept result and checkpoint of a format version, with the program in build/ or
# $SYMNMF_BUILD:  tests/compatibility/make-samples.sh VERSION
set -euo pipefail

version=${1:?give the format version}
here=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)
program=$(realpath "${SYMNMF_BUILD:-$here/../../build}/symnmf")

# Relative names keep this machine's folders out of the files.
cd "$here"
rm -f "checkpoint-$version.h5"
"$program" solve graph.txt --config sample.ini --max-sweeps 3 --threads 1 --quiet \
  -o "result-$version.h5" --checkpoint "checkpoint-$version.h5" --checkpoint-every 0
