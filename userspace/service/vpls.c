// SPDX-License-Identifier: GPL-2.0
/* The VPLS model (RFC 4762). The kernel learns; here are the static entries
 * and MAC withdrawal.
 */

#include "service/lan.h"
#include "service/redundancy.h"

static void set_statics(struct service *service, const struct mac_list *macs,
			struct mac_key key)
{
	struct pe *pe = service->pe;

	key.ifindex = service->ifindex;
	array_for_each(entry, macs) {
		key.mac = entry->mac;
		if (dataplane_set_mac(pe->dp, &(struct mac_spec){ .key = key }))
			pe_fail(pe, service->name.s,
				textf("cannot add %s: %s", mac_text(&key.mac).s,
				      dataplane_error(pe->dp))
					.s);
	}
}

static void vpls_links_synced(struct service *service)
{
	blocks_announce(service);
	array_for_each(circuit, &service->circuits) {
		const struct link *link = circuit_attached(circuit);

		if (link)
			set_statics(
				service, &circuit_config(circuit)->macs,
				(struct mac_key){ .port = link->info.ifindex });
	}
}

static void set_pw_statics(struct pseudowire *pw)
{
	if (pw_peer(pw))
		set_statics(pw->service, &pw_peer(pw)->macs,
			    (struct mac_key){ .pw = pw->id });
}

static void vpls_pw_synced(struct pseudowire *pw, bool fresh)
{
	bool serves = pw->pair && !pw->reason && pw->protocol->withdraw_macs;

	if (fresh)
		set_pw_statics(pw);
	/* RFC 4762, section 10.2.1: the mesh has learnt us behind the other. */
	if (serves && pw->pair->served && pw->pair->served != pw)
		pw->protocol->withdraw_macs(&pw->signal, NULL, 0);
	if (pw->pair && !pw->reason)
		pw->pair->served = pw;
}

static bool is_listed(const struct mac_list *macs, const struct mac *mac)
{
	array_for_each(entry, macs)
		if (same_bytes(&entry->mac, mac))
			return true;
	return false;
}

static bool vpls_keeps(const struct service *service, const struct mac *mac)
{
	array_for_each(attachment, &service->config->attachments)
		if (is_listed(&attachment->macs, mac))
			return true;
	array_for_each(peer, &service->config->peers)
		if (is_listed(&peer->macs, mac))
			return true;
	return false;
}

/* @now is the list in the same place of the new configuration, or NULL. */
static void drop_statics(struct service *service, const struct mac_list *old,
			 const struct mac_list *now)
{
	array_for_each(entry, old) {
		struct mac_key key = { .ifindex = service->ifindex,
				       .mac = entry->mac };

		if (!now || !is_listed(now, &entry->mac))
			dataplane_del_macs(service->pe->dp, &key, MACS_STATIC);
	}
}

static const struct mac_list *macs_on(const struct service_config *config,
				      const struct attachment_config *place)
{
	array_for_each(attachment, &config->attachments)
		if (same_bytes(&attachment->port, &place->port) &&
		    attachment->vlan == place->vlan)
			return &attachment->macs;
	return NULL;
}

static const struct mac_list *macs_behind(const struct service_config *config,
					  const struct peer_config *place)
{
	array_for_each(peer, &config->peers)
		if (addr_equal(&peer->address, &place->address))
			return &peer->macs;
	return NULL;
}

static void vpls_prune(struct service *service,
		       const struct service_config *old)
{
	lan_prune(service);
	if (!old || !service->ifindex)
		return;

	array_for_each(attachment, &old->attachments)
		if (attachment->macs.count)
			drop_statics(service, &attachment->macs,
				     macs_on(service->config, attachment));
	array_for_each(peer, &old->peers)
		if (peer->macs.count)
			drop_statics(service, &peer->macs,
				     macs_behind(service->config, peer));
	list_for_each(struct pseudowire, pw, &service->pws, of_service)
		if (pw->installed && pw->spec.ifindex == service->ifindex)
			set_pw_statics(pw);
}

void vpls_withdraw(struct service *service, const struct pseudowire *from,
		   const struct mac *macs, size_t count)
{
	list_for_each(struct pseudowire, pw, &service->pws, of_service)
		if (pw != from && !pw->reason && pw->protocol &&
		    pw->protocol->withdraw_macs &&
		    (!from || pw_is_spoke(from) || pw_is_spoke(pw)))
			pw->protocol->withdraw_macs(&pw->signal, macs, count);
}

/* RFC 4762, section 6.2.2. Only news is passed on, so that even a loop of
 * spokes does not keep a message going.
 */
void vpls_withdrawn(struct pseudowire *pw, const struct mac *macs, size_t count)
{
	struct service *service = pw->service;
	struct mac_key key = { .ifindex = service->ifindex, .pw = pw->id };
	struct dataplane *dp = service->pe->dp;
	struct buf gone = {};

	if (!pw->installed)
		return;
	if (!count) {
		dataplane_del_macs(dp, &key, MACS_OTHERS);
		list_for_each(struct pseudowire, other, &service->pws,
			      of_service)
			if (pw_is_spoke(pw) && !pw_is_spoke(other) &&
			    other->protocol && other->protocol->withdraw_macs)
				other->protocol->withdraw_macs(&other->signal,
							       NULL, 0);
	}

	for (size_t i = 0; i < count; i++) {
		key.mac = macs[i];
		if (mac_is_station(&key.mac) &&
		    !dataplane_del_macs(dp, &key, 0))
			buf_put(&gone, &key.mac, sizeof(key.mac));
	}
	if (gone.len)
		vpls_withdraw(service, pw, (const void *)gone.data,
			      gone.len / sizeof(struct mac));
	buf_free(&gone);
}

void vpls_clear(struct service *service)
{
	if (service->ifindex)
		dataplane_del_macs(
			service->pe->dp,
			&(struct mac_key){ .ifindex = service->ifindex }, 0);
}

struct mac_listing {
	const struct service *service;
	mac_info_fn *fn;
	void *ctx;
};

static void list_entry(void *ctx, const struct mac_spec *spec, bool is_static,
		       uint32_t age)
{
	const struct mac_listing *listing = ctx;
	const struct mac_key *key = &spec->key;

	listing->fn(listing->ctx, listing->service,
		    &(struct mac_info){
			    .mac = key->mac,
			    .origin = is_static ? "static" : "learned",
			    .pw = pw_find(listing->service->pe, key->pw),
			    .port = key->port,
			    .age = is_static ? UINT32_MAX : age,
			    .label = LABEL_NONE,
		    });
}

void vpls_for_each_mac(const struct service *service, mac_info_fn *fn,
		       void *ctx)
{
	if (service->ifindex)
		dataplane_get_macs(service->pe->dp, service->ifindex,
				   list_entry,
				   &(struct mac_listing){ service, fn, ctx });
}

const struct service_model vpls_model = {
	.has_device = true,
	.create = lan_create,
	.destroy = lan_destroy,
	.prune = vpls_prune,
	.start = pws_start,
	.discover = lan_discover,
	.admit = lan_admit,
	.review = lan_review,
	.pw_synced = vpls_pw_synced,
	.links_synced = vpls_links_synced,
	.keeps = vpls_keeps,
};
