#!/usr/bin/env bash
# Checks what is shipped, outside the checkout: the Debian package, an install, and FetchContent.
# `tests/packaging/run.sh package` runs only the checks named. Nothing is installed on the system.
set -euo pipefail

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
build=$(realpath -m "${SYMNMF_BUILD:-$root/build}")
news=$(realpath -m "${SYMNMF_DATA:-$root/../shared/data}/20news/postings_by_words.mtx")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
set -a
# shellcheck source=/dev/null
source "$root/tests/support/mpi.env"
set +a

fail() {
  echo "FAILED: $*" >&2
  exit 1
}

# Shows a command's output only if it fails.
silently() { "$@" >"$work/log" 2>&1 || fail "$*"$'\n'"$(tail -n 40 "$work/log")"; }

# build_consumer FOLDER CMAKE_ARGUMENTS... builds the docs' examples, and runs the first.
build_consumer() {
  silently cmake -S "$root/tests/packaging/consumer" -B "$@"
  silently cmake --build "$1" --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-2}"
  mpirun -np 3 "$1/example_teams"
}

# Neither HDF5 nor Boost may be needed to configure, or be linked.
readonly solver_only=(-DCMAKE_DISABLE_FIND_PACKAGE_HDF5=ON -DCMAKE_DISABLE_FIND_PACKAGE_Boost=ON)

check_dependencies() {
  local depends library
  depends=$(dpkg-deb --field "$1" Depends)
  echo "Depends: $depends"
  for library in openmpi-bin libopenmpi libhdf5-openmpi libboost-program-options libzip libgomp; do
    [[ $depends == *$library* ]] || fail "the package doesn't depend on $library"
  done
}

check_main_job() {
  if [[ -f $news ]]; then
    mpirun -np 2 symnmf solve "$news" --similarity gram -r 10 -o news.h5 --json --quiet \
      --target-error 0.512 | grep '"stop_reason": *"target_error"' >/dev/null || fail "20 Newsgroups"
  fi
  symnmf generate planted -n 300 -r 3 -o graph.h5 --quiet
  mpirun -np 2 symnmf solve graph.h5 -r 3 -o result.h5 --json --quiet |
    grep '"stop_reason": *"converged"' >/dev/null || fail "the planted graph"
}

check_package() {
  local usr=$work/unpacked/usr file
  silently cpack -G DEB --config "$build/CPackConfig.cmake" -B .
  check_dependencies symnmf_*.deb
  dpkg-deb --extract symnmf_*.deb unpacked
  for file in man/man1/symnmf.1 bash-completion/completions/symnmf symnmf/jobs/solve.sbatch \
    doc/symnmf/notices/{NOTICES,eigen,highway,fmt,boost,fast_float,json}.txt; do
    [[ -s $usr/share/$file ]] || fail "the package lacks share/$file"
  done
  if grep -rlF -e "$root" -e "$build" "$usr"/lib --include='*.cmake'; then
    fail "the CMake package names the checkout"
  fi
  PATH=$usr/bin:$PATH check_main_job
  for file in "$usr"/share/symnmf/configs/*; do [[ -s $file ]] || fail "no configs"; done
  build_consumer from-package -DCMAKE_PREFIX_PATH="$usr" -DCOMPONENTS=io
  mpirun -np 2 from-package/example_files graph.h5 library.h5
  mpirun -np 3 from-package/example_job graph.h5 graph.h5 job.h5 | grep -x "accuracy 1"
  "$usr/bin/symnmf" report library.h5 result.h5 -o report.html --quiet
}

check_install() {
  silently cmake --install "$build" --prefix "$work/prefix"
  # A caller may be built for another instruction set than the library.
  build_consumer from-install -DCMAKE_PREFIX_PATH="$work/prefix" -DCMAKE_CXX_FLAGS=-march=native \
    "${solver_only[@]}"
  silently cmake -S "$root/tests/packaging/consumer" -B alone -DCMAKE_PREFIX_PATH="$work/prefix" \
    -DCOMPONENTS=serial -DCMAKE_DISABLE_FIND_PACKAGE_MPI=ON
  silently cmake --build alone
  alone/example_alone
  if ldd alone/example_alone | grep -i mpi; then fail "symnmf::serial links MPI"; fi
}

check_fetch() {
  git init --quiet --initial-branch=main repository
  cp -r "$root"/{CMakeLists.txt,cmake,include,src} repository
  git -C repository add .
  git -C repository -c user.name=test -c user.email=test@localhost commit --quiet --message=Copy
  build_consumer from-git -DFETCH_FROM="file://$work/repository" "${solver_only[@]}"
}

(($# > 0)) || set -- package install fetch
"$root/jobs/install-packages.sh" package
silently "$root/jobs/build.sh"
cd "$work"
for check in "$@"; do
  echo "== $check"
  "check_$check"
done
echo "Passed: $*"
