// SPDX-License-Identifier: GPL-2.0
/* Transport labels: those that we advertise for host routes, and all that the
 * peers advertise, whether they are next hops or not (liberal retention).
 */

#include "proto/ldp/private.h"

static struct ldp_prefix *prefix_find(const struct ldp_session *session,
				      const struct prefix *prefix)
{
	return hash_find(&session->prefixes, prefix, sizeof(*prefix),
			 struct ldp_prefix, hash);
}

static void prefix_changed(struct ldp_session *session,
			   const struct prefix *prefix)
{
	struct ldp_user *user = session->ldp->user;

	if (prefix_is_host(prefix))
		user->labels_changed(user, &prefix->addr);
}

void ldp_prefix_del(struct ldp_session *session, struct ldp_prefix *entry)
{
	prefix_changed(session, &entry->prefix);
	hash_del(&session->prefixes, &entry->hash);
	free(entry);
}

void ldp_prefixes_end(struct ldp_session *session)
{
	hash_for_each(struct ldp_prefix, entry, &session->prefixes, hash)
		ldp_prefix_del(session, entry);
}

/* @request is the Label Request that it answers, or NULL. */
static void send_binding(struct ldp_session *session, uint16_t type,
			 const struct ldp_host *binding,
			 const struct ldp_msg *request)
{
	struct ldp_msg msg = {
		.type = type,
		.has = LDP_TLV_FEC | LDP_TLV_LABEL |
		       (request ? LDP_TLV_REQUEST_ID : 0),
		.fec = { .type = LDP_FEC_PREFIX,
			 .prefix = prefix_of_host(&binding->addr) },
		.label = binding->label,
		.request_id = request ? request->id : 0,
	};

	if (session->state == LDP_OPERATIONAL &&
	    session->families[family_index(binding->addr.family)])
		ldp_send(session, &msg);
}

void ldp_prefixes_start(struct ldp_session *session)
{
	hash_for_each(struct ldp_host, binding, &session->ldp->bindings, hash)
		send_binding(session, LDP_MSG_MAPPING, binding, NULL);
}

void ldp_advertise(struct ldp *ldp, const struct addr *host, uint32_t label)
{
	struct ldp_host *binding = ldp_host_find(&ldp->bindings, host);

	if (binding && binding->label == label)
		return;
	if (binding) {
		list_for_each(struct ldp_session, session, &ldp->sessions, link)
			send_binding(session, LDP_MSG_WITHDRAW, binding, NULL);
		ldp_host_del(&ldp->bindings, binding);
	}
	if (label != LABEL_NONE) {
		binding = ldp_host_get(&ldp->bindings, host);
		binding->label = label;
		list_for_each(struct ldp_session, session, &ldp->sessions, link)
			send_binding(session, LDP_MSG_MAPPING, binding, NULL);
	}
}

static bool usable_label(uint32_t label)
{
	return label >= LABEL_MIN || label == LABEL_IMPLICIT_NULL ||
	       label == LABEL_IPV4_NULL || label == LABEL_IPV6_NULL;
}

static void on_mapping(struct ldp_session *session, const struct ldp_msg *msg)
{
	const struct prefix *prefix = &msg->fec.prefix;
	struct ldp_prefix *entry = prefix_find(session, prefix);
	struct ldp_msg old = *msg;

	/* RFC 7552, section 7.2 */
	if (prefix_is_host(prefix) && !addr_is_routable(&prefix->addr))
		return;
	if (!usable_label(msg->label)) {
		ldp_release(session, msg, LDP_OK);
		return;
	}

	if (!entry && !ldp_session_has_room(session)) {
		ldp_release(session, msg, LDP_NO_LABELS);
		return;
	}
	if (!entry) {
		entry = xzalloc(sizeof(*entry));
		entry->prefix = *prefix;
		hash_add(&session->prefixes, &entry->hash, &entry->prefix,
			 sizeof(*prefix));
	} else if (entry->label != msg->label) {
		/* RFC 5036, appendix A.1.2, LMp.10a */
		old.label = entry->label;
		ldp_release(session, &old, LDP_OK);
	}
	entry->label = msg->label;
	entry->stale = false;
	prefix_changed(session, prefix);
}

static void withdraw_one(struct ldp_session *session, struct ldp_prefix *entry,
			 const struct ldp_msg *msg)
{
	if (entry &&
	    (!(msg->has & LDP_TLV_LABEL) || msg->label == entry->label))
		ldp_prefix_del(session, entry);
}

static void on_withdraw(struct ldp_session *session, const struct ldp_msg *msg)
{
	const struct ldp_fec *fec = &msg->fec;

	if (fec->scope == LDP_FEC_ONE) {
		withdraw_one(session, prefix_find(session, &fec->prefix), msg);
		ldp_release(session, msg, LDP_OK);
		return;
	}
	hash_for_each(struct ldp_prefix, entry, &session->prefixes, hash)
		if (fec->type == LDP_FEC_WILDCARD ||
		    fec->prefix.addr.family == entry->prefix.addr.family)
			withdraw_one(session, entry, msg);
}

static void on_request(struct ldp_session *session, const struct ldp_msg *msg)
{
	const struct prefix *prefix = &msg->fec.prefix;
	const struct ldp_host *one;

	if (msg->fec.scope == LDP_FEC_ALL) {
		hash_for_each(struct ldp_host, binding, &session->ldp->bindings,
			      hash)
			if (binding->addr.family == prefix->addr.family)
				send_binding(session, LDP_MSG_MAPPING, binding,
					     msg);
		session->owes_end_of_lib = true;
		return;
	}

	one = ldp_host_find(&session->ldp->bindings, &prefix->addr);
	if (one && prefix_is_host(prefix) &&
	    session->families[family_index(one->addr.family)])
		send_binding(session, LDP_MSG_MAPPING, one, msg);
	else
		ldp_notify(session, LDP_NO_ROUTE, msg);
}

/* A Label Release needs no action: a binding is the same for all peers, and
 * its label rests before another use.
 */
void ldp_prefixes_input(struct ldp_session *session, const struct ldp_msg *msg)
{
	struct ldp_msg each = *msg;

	do {
		if (msg->type == LDP_MSG_MAPPING)
			on_mapping(session, &each);
		else if (msg->type == LDP_MSG_WITHDRAW)
			on_withdraw(session, &each);
		else if (msg->type == LDP_MSG_REQUEST)
			on_request(session, &each);
	} while (each.more_fecs.left &&
		 !ldp_fec_decode(&each.more_fecs, &each.fec, &each.params));
}

bool ldp_has_label(const struct ldp *ldp, const struct addr *host)
{
	struct prefix prefix = prefix_of_host(host);

	list_for_each(struct ldp_session, session, &ldp->sessions, link)
		if (prefix_find(session, &prefix))
			return true;
	return false;
}

/* RFC 5036, section 2.7; RFC 7552, section 8. A distant peer can list any
 * address, so one is a next hop only on a link where it is heard, or towards
 * itself.
 */
static bool is_next_hop(const struct ldp_session *session, bool itself,
			const struct addr *gateway, int ifindex)
{
	bool listed = ldp_host_find(&session->addresses, gateway);

	list_for_each(struct ldp_adjacency, adj, &session->peer->adjacencies,
		      of_peer)
		if (adj->channel->ifindex == ifindex &&
		    (listed || addr_equal(&adj->source, gateway)))
			return true;
	return itself && listed && !addr_is_link_local(gateway);
}

uint32_t ldp_label_via(const struct ldp *ldp, const struct addr *host,
		       const struct addr *gateway, int ifindex)
{
	struct prefix prefix = prefix_of_host(host);
	const struct ldp_prefix *entry;

	list_for_each(struct ldp_session, session, &ldp->sessions, link) {
		bool itself = addr_equal(&session->remote, host);

		if (session->state < LDP_OPERATIONAL ||
		    !is_next_hop(session, itself, gateway, ifindex))
			continue;
		entry = prefix_find(session, &prefix);
		if (entry)
			return entry->label;
		if (itself || ldp_host_find(&session->addresses, host))
			return LABEL_IMPLICIT_NULL;
	}
	return LABEL_NONE;
}
