#!/usr/bin/env bash
# Installs the Python package from git into a new environment outside the checkout, and tests it.
# As root, it also runs the wheel on a root that has only Python. Arguments go to pytest.
set -euo pipefail

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
"$root/jobs/install-packages.sh" python build
cd "$work"

git init --quiet --initial-branch=main repository
cp -r "$root"/{CMakeLists.txt,pyproject.toml,README.md,.gitignore,cmake,include,src} repository
git -C repository add .
git -C repository -c user.name=test -c user.email=test@localhost commit --quiet --message=Copy

echo "== pip install git+file://"
/usr/bin/python3 -m venv venv
# pip keeps the wheel that it builds for a commit.
venv/bin/pip install --quiet --no-compile --cache-dir cache \
  "git+file://$work/repository@$(git -C repository rev-parse HEAD)"

if ((EUID == 0)); then
  echo "== The wheel, without MPI, HDF5, Highway, fmt or OpenMP"
  mkdir -p bare/usr/{bin,lib,lib64}
  ln -s usr/{bin,lib,lib64} bare
  dpkg --listfiles python3.11-minimal libpython3.11-{minimal,stdlib} libc6 libstdc++6 libgcc-s1 \
    zlib1g libexpat1 libffi8 libssl3 libbz2-1.0 liblzma5 libuuid1 | grep -E '^/.*(lib|bin).*/' |
    tar --create --no-recursion --ignore-failed-read --files-from - 2>/dev/null |
    tar --extract --keep-directory-symlink --directory bare
  venv/bin/pip install --quiet --no-compile --cache-dir cache --target bare/site \
    "$(find cache -name 'symnmf-*.whl')"
  PYTHONPATH=/site chroot bare python3.11 -c '
import symnmf
points = [[i // 2, i % 2 * 100] for i in range(60)]
assert list(symnmf.SymNMFClustering(2).fit_predict(points)).count(0) == 30'
fi

echo "== A missing library is named"
if venv/bin/pip wheel --no-deps --cache-dir cache ./repository \
  --config-settings cmake.define.CMAKE_DISABLE_FIND_PACKAGE_hwy=ON &>log; then exit 1; fi
grep libhwy-dev log

echo "== Tests"
venv/bin/pip install --quiet --no-compile --cache-dir cache pytest h5py mpi4py networkx anndata igraph
venv/bin/python -B -m pytest -q -p no:cacheprovider "$root/tests/python" "$@"
