# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# Shared by the set-up scripts: messages, and the cache that holds what the tests
# need but must not install, such as kernels and FRR with its service.

CACHE=${L2VPN_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/linux-l2vpn}

say() {
	echo "setup: $*" >&2
}

die() {
	echo "$(basename "$0"): $*" >&2
	exit 1
}

as_root() {
	if [ "$(id -u)" = 0 ]; then
		"$@"
	else
		sudo "$@"
	fi
}

# os_release KEY: one value that describes this host's distribution.
os_release() {
	sed -n "s/^$1=//p" "${L2VPN_OS_RELEASE:-/etc/os-release}" | tr -d '"'
}

# Refreshes the host's package lists.
apt_update() {
	say "updating the package lists"
	as_root apt-get update -qq >&2 ||
		say "some package lists could not be updated"
}

# cached NAME FUNCTION [ARG...]: prints the cache entry NAME. If it is missing,
# FUNCTION fills it as NAME.part first, so an entry is always whole. FUNCTION
# finds the entry's final path in $ENTRY.
cached() {
	local ENTRY=$CACHE/$1

	shift
	if [ ! -d "$ENTRY" ]; then
		rm -rf "$ENTRY.part"
		mkdir -p "$ENTRY.part"
		(cd "$ENTRY.part" && "$@") >&2
		mv "$ENTRY.part" "$ENTRY"
	fi
	echo "$ENTRY"
}
