// SPDX-License-Identifier: GPL-2.0

#include "dispatch.h"
#include "label.h"

struct l2vpn_framing l2vpn_sink_framing(const struct l2vpn_sink *sink)
{
	struct l2vpn_framing framing = {};
	const struct l2vpn_pw_conf *conf;

	if (sink->kind == L2VPN_SINK_PW) {
		conf = rcu_dereference(
			container_of(sink, struct l2vpn_pw, sink)->conf);
		framing.opaque = conf->sequencing;
		framing.control_word = conf->control_word;
		framing.ip = conf->ip;
	} else if (sink->kind == L2VPN_SINK_CE) {
		framing.control_word =
			container_of(sink, struct l2vpn_fdb_entry, sink)
				->control_word;
		framing.ip = true;
	} else {
		framing.opaque = true;
	}
	return framing;
}

const struct l2vpn_tunnel *l2vpn_sink_tunnel(const struct l2vpn_sink *sink,
					     const struct l2vpn_arrival *how)
{
	const struct l2vpn_tunnel *tunnel, *alike = NULL;
	const struct l2vpn_member *member;
	const struct l2vpn_pw *pw;

	if (sink->kind == L2VPN_SINK_PW) {
		pw = container_of(sink, struct l2vpn_pw, sink);
		tunnel = rcu_dereference(pw->conf)->tunnel;
		return tunnel->transport == how->transport ? tunnel : NULL;
	}
	if (sink->kind == L2VPN_SINK_SPLICE) {
		tunnel = container_of(sink, struct l2vpn_splice, sink)->in;
		return tunnel->transport == how->transport ? tunnel : NULL;
	}
	list_for_each_entry_rcu(member, &l2vpn_sink_lan(sink)->fwd.pws, link) {
		tunnel = rcu_dereference(l2vpn_member_pw(member)->conf)->tunnel;
		if (l2vpn_tunnel_matches(tunnel, how))
			return tunnel;
		if (tunnel->transport == how->transport)
			alike = tunnel;
	}
	return alike;
}
