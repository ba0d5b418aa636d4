#!/usr/bin/env bash
# Builds with MPICH and a serial HDF5 in build-mpich/, and runs the tests. Arguments go to CMake.
set -euo pipefail

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
export SYMNMF_BUILD=$root/build-mpich
readonly mpich=(-DMPI_CXX_COMPILER=mpicxx.mpich -DMPIEXEC_EXECUTABLE=/usr/bin/mpiexec.mpich)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# refuses WORDS CMAKE_ARGUMENTS... checks that configuring fails, with those words.
refuses() {
  rm -rf "$work/build"
  if cmake -S "$root" -B "$work/build" "${@:2}" &>"$work/log"; then return 1; fi
  tr -s ' \n' ' ' <"$work/log" | grep -o "$1"
}

"$root/jobs/install-packages.sh" build test mpich
refuses "built for another MPI than" "${mpich[@]}" -DHDF5_PREFER_PARALLEL=ON
refuses "integers of different widths" -DPTSCOTCH_INCLUDE_DIR=/usr/include/scotch-int64

"$root/jobs/build.sh" -DSYMNMF_BUILD_TESTS=ON "${mpich[@]}" "$@"
if ldd "$SYMNMF_BUILD/symnmf" | grep -E 'libmpi\.so|openmpi'; then exit 1; fi
c++ -O2 -shared -fPIC "$root/tests/ports/yield_when_idle.cpp" -o "$work/yield.so"
LD_PRELOAD=$work/yield.so "$root/tests/run.sh"
