// SPDX-License-Identifier: GPL-2.0
#include "host.h"
#include "interworking.h"
#include "port.h"
#include "pw.h"
#include "wire.h"

static struct l2vpn_member *l2vpn_wire_only(struct list_head *members)
{
	return list_first_or_null_rcu(members, struct l2vpn_member, link);
}

static void l2vpn_wire_to_pw(struct l2vpn_forwarder *fwd, struct sk_buff *skb)
{
	struct l2vpn_member *member = l2vpn_wire_only(&fwd->pws);
	const struct l2vpn_pw_conf *conf;

	conf = member ? rcu_dereference(l2vpn_member_pw(member)->conf) : NULL;
	if (unlikely(!conf || !conf->enabled))
		l2vpn_drop(fwd->drops, skb, L2VPN_A_DROP_PW_DOWN);
	else if (!conf->ip || l2vpn_interworking_from_ac(fwd, skb))
		l2vpn_pw_xmit(l2vpn_member_pw(member), conf, skb);
}

void l2vpn_wire_deliver(struct l2vpn_forwarder *fwd, struct sk_buff *skb)
{
	struct l2vpn_member *port = l2vpn_wire_only(&fwd->ports);

	if (!port)
		l2vpn_host_rcv(fwd, skb);
	else if (l2vpn_host_tap(fwd, skb))
		l2vpn_port_xmit(l2vpn_member_circuit(port), skb);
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
