#!/usr/bin/env bash
# remote-shell.sh ADDRESS COMMAND... takes the place of ssh. Each host is a network namespace named
# by its address. It gets a host name of its own, so that MPI sees a separate node.
exec ip netns exec "$1" unshare --uts sh -c "hostname host-${1##*.}; ${*:2}"
