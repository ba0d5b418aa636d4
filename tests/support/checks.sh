# shellcheck shell=bash
# What the tests that are shell scripts share.

passed=0

# check DESCRIPTION COMMAND... ends the test unless the command succeeds.
check() {
  if ! "${@:2}"; then
    echo "FAILED: $1"
    echo "$passed passed, 1 failed"
    exit 1
  fi
  echo "ok: $1"
  passed=$((passed + 1))
}

all_passed() { echo "$passed passed, 0 failed"; }

# eventually COMMAND... retries for up to two minutes.
eventually() {
  local deadline=$((SECONDS + 120))
  until "$@"; do
    ((SECONDS < deadline)) || return 1
    sleep 0.2
  done
}

# has_attribute RESULT.h5 NAME VALUE
has_attribute() { h5dump --attribute "$2" "$1" | grep -E "\(0\): \"?$3\"?$" >/dev/null; }

# same_dataset FIRST.h5 SECOND.h5 NAME [TOLERANCE]. h5diff accepts unequal shapes, with a remark.
same_dataset() {
  local remarks
  remarks=$(h5diff ${4:+--delta="$4"} "$1" "$2" "$3") && [[ -z $remarks ]]
}
