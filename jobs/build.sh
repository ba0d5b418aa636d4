#!/usr/bin/env bash
# Installs what the build needs, then builds in build/, or in $SYMNMF_BUILD. Arguments go to CMake.
set -euo pipefail

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
build=${SYMNMF_BUILD:-$root/build}

if ! mkdir -p "$build" || [[ ! -w $build ]]; then
  echo "Can't write to $build. Set SYMNMF_BUILD to a folder of your own." >&2
  exit 1
fi
"$root/jobs/install-packages.sh" build || echo "Trying to build with what is here." >&2

# A compiler can take 1 GB, and a login node has many cores that aren't ours.
compilers=$(awk -v cores="$(env -u OMP_NUM_THREADS nproc)" '/^MemAvailable/ {
  n = int($2 / 1e6); if (n > cores) n = cores; if (n > 8) n = 8; print (n < 1 ? 1 : n) }' /proc/meminfo)

cmake -S "$root" -B "$build" --log-level=WARNING "$@"
cmake --build "$build" --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-$compilers}"
