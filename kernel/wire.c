// SPDX-License-Identifier: GPL-2.0
#include "count.h"
#include "host.h"
#include "interworking.h"
#include "port.h"
#include "pw.h"
#include "wire.h"

static struct l2vpn_member *l2vpn_wire_only(struct list_head *members)
{
	return list_first_or_null_rcu(members, struct l2vpn_member, link);
}

/* The other end of a pseudowire that stays on this host, if it forwards. */
static struct l2vpn_pw *l2vpn_wire_far_end(const struct l2vpn_pw_conf *conf)
{
	struct l2vpn_sink *sink =
		l2vpn_label_find(conf->tunnel->ln, conf->remote_label);
	const struct l2vpn_pw_conf *far_conf;
	struct l2vpn_pw *far;

	if (!sink || sink->kind != L2VPN_SINK_PW)
		return NULL;
	far = container_of(sink, struct l2vpn_pw, sink);
	far_conf = rcu_dereference(far->conf);
	if (far_conf->tunnel->transport != L2VPN_TRANSPORT_LOCAL ||
	    !far_conf->enabled || far_conf->ip != conf->ip ||
	    !netif_running(far->member.fwd->dev))
		return NULL;
	return far;
}

static void l2vpn_wire_to_local(struct l2vpn_pw *pw,
				const struct l2vpn_pw_conf *conf,
				struct sk_buff *skb)
{
	struct l2vpn_pw *far = l2vpn_wire_far_end(conf);

	if (unlikely(!far)) {
		l2vpn_drop(pw->member.fwd->drops, skb, L2VPN_A_DROP_PW_DOWN);
		return;
	}
	l2vpn_count_tx(pw->stats, l2vpn_packets_in(skb), skb->len);
	l2vpn_count_rx(far->stats, l2vpn_packets_in(skb), skb->len);
	skb->dev = far->member.fwd->dev;
	if (!conf->ip) {
		l2vpn_wire_deliver(far->member.fwd, skb);
		return;
	}

	__skb_pull(skb, ETH_HLEN);
	l2vpn_pw_deliver_ip(far, skb);
}

static void l2vpn_wire_to_pw(struct l2vpn_forwarder *fwd, struct sk_buff *skb)
{
	struct l2vpn_pw *pw = rcu_dereference(fwd->active);
	const struct l2vpn_pw_conf *conf;

	conf = pw ? rcu_dereference(pw->conf) : NULL;
	if (unlikely(!conf || !conf->enabled))
		l2vpn_drop(fwd->drops, skb, L2VPN_A_DROP_PW_DOWN);
	else if (conf->ip && !l2vpn_interworking_from_ac(fwd, skb))
		return;
	else if (unlikely(conf->tunnel->transport == L2VPN_TRANSPORT_LOCAL))
		l2vpn_wire_to_local(pw, conf, skb);
	else
		l2vpn_pw_xmit(pw, conf, skb);
}

void l2vpn_wire_deliver(struct l2vpn_forwarder *fwd, struct sk_buff *skb)
{
	struct l2vpn_member *port = l2vpn_wire_only(&fwd->ports);

	if (!port)
		l2vpn_host_rcv(fwd, skb);
	else if (l2vpn_host_tap(fwd, skb))
		l2vpn_port_deliver(l2vpn_member_circuit(port), skb);
}

/* A wire learns nothing, so the host's frames go both ways. */
static void l2vpn_wire_from_host(struct l2vpn_forwarder *fwd,
				 struct sk_buff *skb)
{
	struct l2vpn_member *port = l2vpn_wire_only(&fwd->ports);
	struct sk_buff *copy = port ? skb_clone(skb, GFP_ATOMIC) : NULL;

	if (copy)
		l2vpn_port_xmit(l2vpn_member_circuit(port), copy);
	else if (port)
		l2vpn_drop(fwd->drops, NULL, L2VPN_A_DROP_NO_MEMORY);
	l2vpn_wire_to_pw(fwd, skb);
}

void l2vpn_wire_forward(struct l2vpn_member *from, struct sk_buff *skb)
{
	struct l2vpn_forwarder *fwd = from->fwd;

	if (from->kind == L2VPN_MEMBER_PW)
		l2vpn_wire_deliver(fwd, skb);
	else if (from->kind == L2VPN_MEMBER_HOST)
		l2vpn_wire_from_host(fwd, skb);
	else if (l2vpn_host_tap(fwd, skb))
		l2vpn_wire_to_pw(fwd, skb);
}
