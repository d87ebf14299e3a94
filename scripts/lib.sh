# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# Shared by the set-up scripts. Debian packages that must not be installed
# (kernels, backports, and FRR with its service) are unpacked into a cache instead.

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

# Refreshes the package lists, at most once in a run.
apt_update() {
	[ -z "${APT_UPDATED:-}" ] || return 0
	say "updating the package lists"
	as_root apt-get update -qq >&2 ||
		say "some package lists could not be updated"
	APT_UPDATED=1
}

# dependencies PACKAGE PATTERN: the direct dependencies that match.
dependencies() {
	apt-cache depends "$1" | awk '/Depends:/ { print $2 }' | grep -E "$2"
}

# cached NAME FUNCTION [ARG...]: prints the cache entry NAME. If it is missing,
# FUNCTION fills it as NAME.part first, so an entry is always whole.
cached() {
	local entry=$CACHE/$1

	shift
	if [ ! -d "$entry" ]; then
		apt_update
		rm -rf "$entry.part"
		mkdir -p "$entry.part"
		(cd "$entry.part" && "$@") >&2
		mv "$entry.part" "$entry"
	fi
	echo "$entry"
}

# unpack PACKAGE...: into the current directory.
unpack() {
	local deb

	say "unpacking into $CACHE, not installing: $*"
	apt-get download -qq -o APT::Sandbox::User="$(id -un)" "$@" || return
	for deb in *.deb; do
		dpkg -x "$deb" . || return
		rm "$deb"
	done
}
