// SPDX-License-Identifier: GPL-2.0
/* Address messages (RFC 5036, sections 3.5.5 and 3.5.6). */

#include "proto/ldp/private.h"

/* Fits the smallest PDU that we agree to. */
#define ADDRESS_BYTES_MAX 448

struct ldp_host *ldp_host_find(const struct hash *hosts,
			       const struct addr *addr)
{
	return hash_find(hosts, addr, sizeof(*addr), struct ldp_host, hash);
}

struct ldp_host *ldp_host_get(struct hash *hosts, const struct addr *addr)
{
	struct ldp_host *host = ldp_host_find(hosts, addr);

	if (!host) {
		host = xzalloc(sizeof(*host));
		host->addr = *addr;
		hash_add(hosts, &host->hash, &host->addr, sizeof(*addr));
	}
	return host;
}

void ldp_host_del(struct hash *hosts, struct ldp_host *host)
{
	hash_del(hosts, &host->hash);
	free(host);
}

void ldp_hosts_free(struct hash *hosts)
{
	hash_for_each(struct ldp_host, host, hosts, hash)
		ldp_host_del(hosts, host);
}

static void send_addresses(struct ldp_session *session, uint16_t type,
			   int family, struct cursor addresses)
{
	struct ldp_msg msg = { .type = type,
			       .has = LDP_TLV_ADDRESSES,
			       .family = family };

	if (session->state != LDP_OPERATIONAL ||
	    !session->families[family_index(family)])
		return;
	while (addresses.left) {
		msg.addresses = cursor_take(&addresses, MIN(addresses.left,
							    ADDRESS_BYTES_MAX));
		ldp_send(session, &msg);
	}
}

static void tell_all(struct ldp *ldp, uint16_t type, const struct addr *addr)
{
	list_for_each(struct ldp_session, session, &ldp->sessions, link)
		send_addresses(session, type, addr->family,
			       cursor_of(addr->bytes,
					 family_size(addr->family)));
}

void ldp_set_addresses(struct ldp *ldp, const struct addr *addrs, size_t count)
{
	hash_for_each(struct ldp_host, host, &ldp->addresses, hash)
		host->stale = true;

	for (size_t i = 0; i < count; i++) {
		if (!ldp_host_find(&ldp->addresses, &addrs[i]))
			tell_all(ldp, LDP_MSG_ADDRESS, &addrs[i]);
		ldp_host_get(&ldp->addresses, &addrs[i])->stale = false;
	}

	hash_for_each(struct ldp_host, host, &ldp->addresses, hash) {
		if (host->stale) {
			tell_all(ldp, LDP_MSG_ADDRESS_WITHDRAW, &host->addr);
			ldp_host_del(&ldp->addresses, host);
		}
	}
}

static void send_family(struct ldp_session *session, int family)
{
	struct buf list = {};

	hash_for_each(struct ldp_host, host, &session->ldp->addresses, hash)
		if (host->addr.family == family)
			buf_addr(&list, &host->addr);
	send_addresses(session, LDP_MSG_ADDRESS, family,
		       cursor_of(list.data, list.len));
	buf_free(&list);
}

void ldp_addresses_start(struct ldp_session *session)
{
	send_family(session, AF_INET);
	send_family(session, AF_INET6);
}

void ldp_addresses_input(struct ldp_session *session, const struct ldp_msg *msg)
{
	struct cursor list = msg->addresses;
	struct ldp_host *host;

	while (list.left) {
		struct addr addr = cursor_addr(&list, msg->family);

		if (!addr_is_routable(&addr) && !addr_is_link_local(&addr))
			continue;
		host = ldp_host_find(&session->addresses, &addr);
		if (host && msg->type == LDP_MSG_ADDRESS_WITHDRAW)
			ldp_host_del(&session->addresses, host);
		else if (msg->type == LDP_MSG_ADDRESS &&
			 (host || ldp_session_has_room(session)))
			ldp_host_get(&session->addresses, &addr)->stale = false;
	}
	session->ldp->user->labels_changed(session->ldp->user, NULL);
}
