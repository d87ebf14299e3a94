# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# Completes l2vpnctl. Its commands and options are read from its --help.

_l2vpnctl() {
	local word=${COMP_WORDS[COMP_CWORD]} help next typed='' socket=() i

	help=$("$1" --help)
	for ((i = 1; i < COMP_CWORD; i++)); do
		case ${COMP_WORDS[i]} in
		-s | --socket) socket=(-s "${COMP_WORDS[++i]}") ;;
		-c | --count | --confirm | --name | --bandwidth | --port | --route) ((i++)) ;;
		-*) ;;
		*) typed+="${COMP_WORDS[i]} " ;;
		esac
	done

	if [ $i -gt "$COMP_CWORD" ]; then
		[[ $3 != -s && $3 != --socket ]] || next=FILE
	elif [[ $word = -* ]]; then
		next=$(grep -oE -- ' --[a-z-]+' <<< "$help")
	else
		next=$(sed -n '/^Commands:/,/^$/s/^  //p' <<< "$help" | cut -c -24 |
			awk -v typed="$typed" 'substr($0, 1, length(typed)) == typed {
				$0 = substr($0, length(typed) + 1); print $1 }')
	fi

	case $next in
	FILE)
		compopt -o filenames 2> /dev/null
		mapfile -t COMPREPLY < <(compgen -f -- "$word")
		return
		;;
	*SERVICE*)
		next=$("$1" "${socket[@]}" show services 2> /dev/null |
			awk '/^SERVICE/ { on = 1; next } !NF { exit } on { print $1 }')
		;;
	esac
	# Not by compgen -W, which would expand what a name holds.
	mapfile -t COMPREPLY < <(tr -s ' ' '\n' <<< "$next" | sort -u |
		word=$word awk 'NF && substr($0, 1, length(ENVIRON["word"])) == ENVIRON["word"]')
}

complete -F _l2vpnctl l2vpnctl
