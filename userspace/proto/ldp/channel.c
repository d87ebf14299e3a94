// SPDX-License-Identifier: GPL-2.0
/* Where Hellos go, and sending them (RFC 5036, section 2.4). */

#include "lib/log.h"
#include "proto/ldp/private.h"

/* All routers on the link: RFC 5036, section 2.4.1; RFC 7552, section 5.1. */
static const struct addr groups[N_FAMILIES] = {
	{ AF_INET, { 224, 0, 0, 2 } },
	{ AF_INET6, { 0xff, 0x02, [15] = 2 } },
};

/* How soon to try again when a Hello could not be sent. */
#define SEND_RETRY SECONDS(1)

struct ldp_channel *ldp_link_find(const struct ldp *ldp, int ifindex,
				  int family)
{
	list_for_each(struct ldp_channel, link, &ldp->links, link)
		if (link->ifindex == ifindex && link->dest.family == family)
			return link;
	return NULL;
}

struct ldp_channel *ldp_target_find(const struct ldp *ldp,
				    const struct addr *addr)
{
	return hash_find(&ldp->targets, addr, sizeof(*addr), struct ldp_channel,
			 hash);
}

struct ldp_channel *ldp_target_get(struct ldp *ldp, const struct addr *addr)
{
	struct ldp_channel *target = ldp_target_find(ldp, addr);

	if (!target) {
		target = xzalloc(sizeof(*target));
		target->dest = *addr;
		hash_add(&ldp->targets, &target->hash, &target->dest,
			 sizeof(*addr));
	}
	return target;
}

static void channel_del(struct ldp *ldp, struct ldp_channel *channel,
			const char *why)
{
	list_for_each(struct ldp_adjacency, adj, &channel->adjacencies,
		      of_channel)
		ldp_adjacency_del(adj, LDP_SHUTDOWN, why);
	if (channel->ifindex) {
		ldp->io->join(ldp->io, channel->ifindex, &channel->dest, false);
		list_del(&channel->link);
	} else {
		hash_del(&ldp->targets, &channel->hash);
	}
	free(channel);
}

static void link_keep(struct ldp *ldp, int ifindex, const struct addr *group)
{
	struct ldp_channel *link = ldp_link_find(ldp, ifindex, group->family);
	int err;

	if (!link) {
		link = xzalloc(sizeof(*link));
		link->ifindex = ifindex;
		link->dest = *group;
		list_add(&ldp->links, &link->link);
		err = ldp->io->join(ldp->io, ifindex, group, true);
		if (err)
			log_error(
				"ldp: cannot listen to %s on interface %d: %s",
				addr_text(group).s, ifindex, strerror(-err));
	}
	link->stale = false;
}

void ldp_set_interfaces(struct ldp *ldp, const int *ifindexes, size_t count)
{
	list_for_each(struct ldp_channel, link, &ldp->links, link)
		link->stale = true;

	/* IPv6 first: RFC 7552, section 6.1. */
	for (size_t i = 0; i < count && ldp->config->ldp.enabled; i++)
		for (int family = IPV6; family >= IPV4; family--)
			if (config_transport_address(ldp->config,
						     groups[family].family))
				link_keep(ldp, ifindexes[i], &groups[family]);

	list_for_each(struct ldp_channel, link, &ldp->links, link)
		if (link->stale)
			channel_del(ldp, link, "the link is down");
}

/* Whether we call @target, and do not just answer it. */
static bool is_wanted(const struct ldp_channel *target)
{
	return target->configured || target->wants ||
	       !list_empty(&target->signals);
}

void ldp_want(struct signaling_protocol *protocol, const struct addr *peer,
	      bool want)
{
	struct ldp_channel *target = ldp_target_get(
		container_of(protocol, struct ldp, protocol), peer);

	if (want)
		target->wants++;
	else
		target->wants--;
	target->stale = true;
}

/* RFC 8077, section 9.2 */
bool ldp_eligible(const struct ldp *ldp, const struct addr *addr)
{
	const struct ldp_channel *target = ldp_target_find(ldp, addr);

	if (!ldp->config->ldp.enabled ||
	    !config_transport_address(ldp->config, addr->family))
		return false;
	if ((target && is_wanted(target)) ||
	    config_neighbor(&ldp->config->ldp.neighbors, addr))
		return true;
	array_for_each(prefix, &ldp->config->ldp.callers)
		if (prefix_contains(prefix, addr))
			return true;
	return false;
}

void ldp_channels_configure(struct ldp *ldp)
{
	hash_for_each(struct ldp_channel, target, &ldp->targets, hash) {
		target->configured = false;
		target->stale = true;
		target->next_hello = 0;
	}
	list_for_each(struct ldp_channel, link, &ldp->links, link)
		link->next_hello = 0;

	array_for_each(neighbor, &ldp->config->ldp.neighbors)
		if (ldp->config->ldp.enabled &&
		    prefix_is_host(&neighbor->address))
			ldp_target_get(ldp, &neighbor->address.addr)
				->configured = true;
}

unsigned int ldp_channel_holdtime(const struct ldp *ldp,
				  const struct ldp_channel *channel)
{
	return channel->ifindex ? ldp->config->ldp.hello_holdtime :
				  ldp->config->ldp.targeted_holdtime;
}

static void encode_hello(struct ldp *ldp, const struct ldp_channel *channel,
			 const struct addr *transport, struct buf *out)
{
	bool ipv4 = transport->family == AF_INET;
	struct ldp_msg msg = {
		.type = LDP_MSG_HELLO,
		.id = ++ldp->last_msg_id,
		.has = LDP_TLV_HELLO | LDP_TLV_SEQUENCE |
		       (ipv4 ? LDP_TLV_TRANSPORT4 : LDP_TLV_TRANSPORT6) |
		       (ldp_dual_stack(ldp) ? LDP_TLV_DUAL_STACK : 0),
		.hello.holdtime = (uint16_t)ldp_channel_holdtime(ldp, channel),
		.hello.targeted = !channel->ifindex,
		.hello.request = !channel->ifindex && is_wanted(channel),
		.hello.gtsm = channel->ifindex && ipv4,
		.hello.sequence = ldp->sequence,
		.hello.preference = (int)ldp->config->ldp.transport_preference,
	};
	size_t mark = ldp_pdu_open(out, &ldp->config->router_id);

	msg.hello.transport[family_index(transport->family)] = *transport;
	ldp_msg_encode(out, &msg);
	buf_close_length(out, mark);
}

void ldp_channel_send(struct ldp *ldp, struct ldp_channel *channel)
{
	const struct addr *transport =
		config_transport_address(ldp->config, channel->dest.family);
	struct ldp_datagram hello = { .ifindex = channel->ifindex,
				      .dest = channel->dest };
	unsigned int holdtime = ldp_channel_holdtime(ldp, channel);

	/* A change has taken the address, and has yet to reach the services. */
	if (!transport || !ldp->config->ldp.enabled) {
		channel->next_hello = ldp->now() + SEND_RETRY;
		return;
	}
	ldp->scratch.len = 0;
	encode_hello(ldp, channel, transport, &ldp->scratch);
	hello.payload = cursor_of(ldp->scratch.data, ldp->scratch.len);
	if (!channel->ifindex)
		hello.source = *transport;
	channel->send_error = ldp->io->send_hello(ldp->io, &hello);

	/* A neighbour may hold our Hellos for less than we propose. */
	list_for_each(struct ldp_adjacency, adj, &channel->adjacencies,
		      of_channel)
		holdtime = MIN(holdtime, adj->holdtime);
	channel->next_hello =
		ldp->now() +
		(channel->send_error ? SEND_RETRY : SECONDS(holdtime) / 3);
}

void ldp_retry_hellos(struct ldp *ldp)
{
	hash_for_each(struct ldp_channel, target, &ldp->targets, hash)
		if (target->send_error)
			target->next_hello = 0;
}

static void channel_run(struct ldp *ldp, struct ldp_channel *channel,
			uint64_t *deadline)
{
	uint64_t now = ldp->now();

	list_for_each(struct ldp_adjacency, adj, &channel->adjacencies,
		      of_channel)
		if (due(adj->expires, now, deadline))
			ldp_adjacency_del(adj, LDP_HOLD_EXPIRED,
					  "its Hellos stopped");
	if (channel->next_hello <= now)
		ldp_channel_send(ldp, channel);
	*deadline = MIN(*deadline, channel->next_hello);
}

void ldp_channels_run(struct ldp *ldp, uint64_t *deadline)
{
	list_for_each(struct ldp_channel, link, &ldp->links, link)
		channel_run(ldp, link, deadline);

	/* A target is stale when it may have stopped being eligible. */
	hash_for_each(struct ldp_channel, target, &ldp->targets, hash) {
		if (!is_wanted(target) &&
		    (list_empty(&target->adjacencies) ||
		     (target->stale && !ldp_eligible(ldp, &target->dest)))) {
			channel_del(ldp, target, "it is no longer eligible");
			continue;
		}
		target->stale = false;
		channel_run(ldp, target, deadline);
	}
}

void ldp_channels_free(struct ldp *ldp)
{
	list_for_each(struct ldp_channel, link, &ldp->links, link)
		channel_del(ldp, link, NULL);
	hash_for_each(struct ldp_channel, target, &ldp->targets, hash)
		channel_del(ldp, target, NULL);
}
