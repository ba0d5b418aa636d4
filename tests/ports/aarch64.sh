#!/usr/bin/env bash
# Cross-builds for aarch64 in build-aarch64/, and runs the tests of the kernels, the solver and the
# readers on one process under qemu-user. Debian's arm64 packages are only unpacked, in that folder.
set -euo pipefail

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
build=$root/build-aarch64
sysroot=$build/sysroot
libraries=$sysroot/usr/lib/aarch64-linux-gnu

unpack_libraries() {
  local state=$build/apt package
  local apt=(apt-get -qq -o APT::Architecture=arm64 -o APT::Architectures=arm64 -o "Dir::State=$state"
    -o "Dir::State::status=$state/status" -o "Dir::Cache=$state" -o APT::Sandbox::User="$(id -un)")
  mkdir -p "$state"/{lists,archives}/partial "$sysroot"
  touch "$state/status"
  "${apt[@]}" update
  # shellcheck disable=SC2046
  "${apt[@]}" install -y --download-only --no-install-recommends \
    $(sed -n 's/^arm64  *//p' "$root/jobs/packages.txt")
  # The cross compiler brings its own headers of the C library, which don't mix with these.
  rm -f "$state"/archives/libc6-dev_*.deb
  for package in "$state"/archives/*.deb; do dpkg-deb --extract "$package" "$sysroot"; done
  touch "$sysroot/unpacked"
}

"$root/jobs/install-packages.sh" build test aarch64
[[ -e $sysroot/unpacked ]] || unpack_libraries

PKG_CONFIG_SYSROOT_DIR=$sysroot PKG_CONFIG_LIBDIR=$libraries/pkgconfig \
  cmake -S "$root" -B "$build" --log-level=WARNING -DSYMNMF_BUILD_TESTS=ON "$@" \
  -DCMAKE_SYSTEM_NAME=Linux -DCMAKE_SYSTEM_PROCESSOR=aarch64 -DCMAKE_SYSROOT="$sysroot" \
  -DCMAKE_C_COMPILER=aarch64-linux-gnu-gcc -DCMAKE_CXX_COMPILER=aarch64-linux-gnu-g++ \
  -DCMAKE_FIND_ROOT_PATH_MODE_{LIBRARY,INCLUDE,PACKAGE}=ONLY -DCMAKE_FIND_ROOT_PATH_MODE_PROGRAM=NEVER \
  -DMPI_CXX_HEADER_DIR="$libraries/openmpi/include" -DMPI_CXX_LIB_NAMES=mpi \
  -DMPI_mpi_LIBRARY="$libraries/openmpi/lib/libmpi.so" -DMPI_SKIP_COMPILER_WRAPPER=ON \
  -DHDF5_PREFER_PARALLEL=OFF -DHDF5_ROOT="$libraries/hdf5/serial" -DSYMNMF_USE_PTSCOTCH=OFF
cmake --build "$build" --parallel "$(nproc)" --target kernels_test solver_test io_test

set -a
# shellcheck source=/dev/null
source "$root/tests/support/mpi.env"
set +a
printf '%s\n' solver kernels io | OMP_NUM_THREADS=1 OMPI_MCA_btl=self OMPI_MCA_orte_create_session_dirs=0 \
  xargs -P "$(nproc)" -I '{}' qemu-aarch64 -L "$sysroot" "$build/tests/{}_test" --gtest_brief=1
