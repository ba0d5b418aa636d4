#!/usr/bin/env bash
# Installs missing packages, builds, and runs the tests. Arguments go to CMake.
set -euo pipefail

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

"$root/jobs/install-packages.sh" test || true # It has said what is missing; modules may have it.
"$root/jobs/build.sh" -DSYMNMF_BUILD_TESTS=ON "$@"
ctest --test-dir "${SYMNMF_BUILD:-$root/build}" --output-on-failure --no-tests=error \
  --parallel "$(nproc)"
