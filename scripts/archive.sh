# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# Unpacks packages without installing them. After use_suite they come from that
# suite of Debian, whatever this host runs, and otherwise from the host's sources.

KEYRING=/usr/share/keyrings/debian-archive-keyring.gpg

# The host's own mirror if it runs Debian, or else the one that debootstrap uses.
debian_mirror() {
	local mirror=${DEBIAN_MIRROR:-}

	# shellcheck disable=SC2016
	[ -n "$mirror" ] || mirror=$(apt-get indextargets --format '$(REPO_URI)' \
		'Label: Debian' | sed -n 1p)
	[ -n "$mirror" ] || [ ! -e /usr/sbin/debootstrap ] ||
		mirror=$(sed -n 's/^DEF_MIRROR="\(.*\)"/\1/p' /usr/sbin/debootstrap)
	[ -n "$mirror" ] ||
		die "no mirror of Debian is known: set DEBIAN_MIRROR, or install debootstrap"
	echo "$mirror"
}

# use_suite SUITE [ARCHITECTURE]: from now on apt reads lists of its own, in which
# nothing is installed. The host's sources stay as they are.
use_suite() {
	local architecture=${2:-amd64} mirror suite
	local state=$CACHE/apt/$1-$architecture

	command -v apt-get > /dev/null ||
		die "apt and dpkg are needed to fetch from Debian: see scripts/install-deps"
	unset APT_CONFIG
	mirror=$(debian_mirror)
	mkdir -p "$state"/{lists/partial,preferences}
	for suite in $(printf '%s\n' "$1" "${1%-backports}" | uniq); do
		echo "deb [signed-by=$KEYRING] $mirror $suite main"
	done > "$state/sources.list"
	cat > "$state/apt.conf" <<- EOF
		APT::Architecture "$architecture";
		APT::Architectures { "$architecture"; };
		APT::Default-Release "$1";
		Acquire::Languages "none";
		Dir::Etc::SourceList "$state/sources.list";
		Dir::Etc::SourceParts "-";
		Dir::Etc::Preferences "-";
		Dir::Etc::PreferencesParts "$state/preferences";
		Dir::State::Lists "$state/lists";
		Dir::State::Status "/dev/null";
		Dir::Cache "$state";
	EOF
	export APT_CONFIG=$state/apt.conf
	apt-get update -qq -o APT::Sandbox::User="$(id -un)" --error-on=any
}

# dependencies PACKAGE PATTERN: the direct dependencies that match.
dependencies() {
	apt-cache depends "$1" | awk '/Depends:/ { print $2 }' | grep -E "$2"
}

# missing_for PACKAGE...: those packages, and all that they need, less what is
# installed.
missing_for() {
	apt-get install --simulate --no-install-recommends "$@" |
		awk '$1 == "Inst" { print $2 }'
}

# unpack PACKAGE...: into the current directory.
unpack() {
	local deb

	say "unpacking into $ENTRY, not installing: ${*:1:4}${5:+ and $(($# - 4)) more}"
	apt-get download -qq -o APT::Sandbox::User="$(id -un)" "$@"
	for deb in *.deb; do
		dpkg-deb --fsys-tarfile "$deb" |
			tar -x --keep-directory-symlink --exclude=./usr/share/{doc,locale,man}
		rm "$deb"
	done
}

# unpack_whole PACKAGE...: as a root file system of their own.
unpack_whole() {
	local directory packages

	for directory in bin lib lib64 sbin; do
		mkdir -p usr/$directory
		[ -L $directory ] || ln -s usr/$directory .
	done
	packages=$(missing_for "$@")
	# shellcheck disable=SC2086
	unpack $packages
}

# make_portable DIRECTORY...: the programs there may need a newer C library than
# the host has. This puts a script in the place of each, which runs the program on
# the libraries that were unpacked with it. That needs no root and no chroot.
make_portable() {
	local libraries=$ENTRY/usr/lib/x86_64-linux-gnu program

	while read -r program; do
		if [ "$(head -c 4 "$program" | tr -d '\0\177')" != ELF ]; then
			continue
		fi
		mv "$program" "$program.elf"
		cat > "$program" <<- EOF
			#!/bin/sh
			exec "$libraries/ld-linux-x86-64.so.2" --library-path "$libraries" \\
				--argv0 "\$0" "$ENTRY/$program.elf" "\$@"
		EOF
		chmod +x "$program"
	done < <(find "$@" -type f -executable ! -name '*.so*' ! -name '*.elf' | sort)
}
