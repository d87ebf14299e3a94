// SPDX-License-Identifier: GPL-2.0

#include "ipls.h"
#include "label.h"
#include "pw.h"
#include "splice.h"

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

void l2vpn_label_rcv(struct l2vpn_sink *sink, struct sk_buff *skb,
		     const struct l2vpn_arrival *how)
{
	const struct l2vpn_fdb_entry *ce;

	if (sink->kind == L2VPN_SINK_PW) {
		l2vpn_pw_rcv(container_of(sink, struct l2vpn_pw, sink), skb,
			     how);
	} else if (sink->kind == L2VPN_SINK_SPLICE) {
		l2vpn_splice_rcv(container_of(sink, struct l2vpn_splice, sink),
				 skb, how);
	} else if (sink->kind == L2VPN_SINK_CE) {
		ce = container_of(sink, struct l2vpn_fdb_entry, sink);
		l2vpn_ipls_rcv(l2vpn_lan(ce->member->fwd), ce, skb, how);
	} else {
		l2vpn_ipls_rcv(container_of(sink, struct l2vpn_lan, sink), NULL,
			       skb, how);
	}
}
