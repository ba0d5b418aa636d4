#!/usr/bin/env bash
# Installs the missing Debian packages of some groups of packages.txt.
# Where it can't, it lists them and fails.
#
#   jobs/install-packages.sh build test
set -euo pipefail

list=$(dirname "${BASH_SOURCE[0]}")/packages.txt

is_installed() {
  [[ $(dpkg-query --show --showformat='${db:Status-Status}' "$1" 2>/dev/null) == installed* ]]
}

# Asks for a password only of an administrator, since clusters report other users' attempts.
may_sudo() {
  command -v sudo >/dev/null || return 1
  [[ -t 0 && " $(id -nG) " =~ \ (sudo|admin|wheel)\  ]] || sudo -n -l apt-get &>/dev/null
}

install() {
  local apt=(env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Use-Pty=0 -o DPkg::Lock::Timeout=300)
  command -v apt-get >/dev/null || return 1
  if ((EUID != 0)); then
    may_sudo || return 1
    apt=(sudo "${apt[@]}")
  fi
  echo "Installing $*"
  "${apt[@]}" update || true # One unreachable source shouldn't stop the others.
  "${apt[@]}" install -y --no-install-recommends "$@"
}

missing=()
for group in "$@"; do
  packages=$(sed -n "s/^$group  *//p" "$list")
  if [[ -z $packages ]]; then
    echo "$list has no group '$group'" >&2
    exit 2
  fi
  for package in $packages; do
    is_installed "$package" || missing+=("$package")
  done
done

if ((${#missing[@]} > 0)) && ! install "${missing[@]}" >&2; then
  cat >&2 <<END
These Debian packages are missing and can't be installed from here:
  ${missing[*]}
Install them as root, or load modules that provide the same software.
END
  exit 1
fi
