// SPDX-License-Identifier: GPL-2.0

#include <nettle/sha2.h>

#include "service/lan.h"
#include "service/recovery.h"
#include "service/tunnel.h"

/* The first byte of every cookie. With another, nothing is taken over. */
#define COOKIE_FORMAT 1
#define COOKIE_NAME offsetof(struct cookie, control_word)

struct pw_relic {
	struct hash_node hash, by_cookie, by_label, by_wire;
	struct pw_spec spec;
	struct tunnel *tunnel;
	bool on_wire; /* it is the one that a pw device has enabled */
};

struct transit_relic {
	struct hash_node hash;
	struct hop hop;
	uint32_t label;
};

/* Later releases must give the same for the same settings. It covers all that is
 * signalled and may not change under a label.
 */
struct cookie pw_cookie(const struct pseudowire *pw, const struct addr *peer,
			const struct pw_name *name)
{
	const struct service_config *config = pw->service->config;
	const struct peer_config *configured = pw_peer(pw);
	struct cookie cookie = { .format = COOKIE_FORMAT };
	struct sha256_ctx sha;
	struct buf all = {};

	buf_put(&all, &pw->service->name, sizeof(pw->service->name));
	buf_addr(&all, peer);
	/* Its name has a number, which is what the relic has to tell. */
	if (pw->key.origin == PW_TO_U_PE) {
		buf_u32(&all, pw->key.near);
		cookie.number = pw->number;
	} else {
		pw_name_key(name, &all);
	}
	if (config->signaling == SIGNALING_BGP)
		cookie.number = 1 + pw->key.far;
	buf_u8(&all, (uint8_t)config_signaling(config, configured));
	buf_u32(&all, configured ? configured->local_label : 0);
	buf_u32(&all, config_signaled_mtu(config));
	buf_u32(&all, config->group_id);
	buf_u8(&all, config->control_word != CONTROL_WORD_OFF);
	buf_u8(&all, config->sequencing);
	buf_u8(&all, (uint8_t)config->flow_label);

	sha256_init(&sha);
	sha256_update(&sha, all.len, all.data);
	sha256_digest(&sha, sizeof(cookie.digest), cookie.digest);
	buf_free(&all);
	return cookie;
}

static struct recovery *recovery_of(struct inventory *inventory)
{
	return container_of(inventory, struct recovery, inventory);
}

static void reserve(struct recovery *recovery, uint32_t label)
{
	if (label < LABEL_MIN || label > LABEL_MAX)
		return;
	label_reserve(recovery->pe->labels, label, recovery->end);
}

static void add_core(struct inventory *inventory, int ifindex)
{
	struct link *link =
		link_by_index(&recovery_of(inventory)->pe->links, ifindex);

	if (link)
		link->core = true;
}

static void add_tunnel(struct inventory *inventory,
		       const struct tunnel_spec *spec)
{
	struct recovery *recovery = recovery_of(inventory);
	struct tunnel *tunnel = tunnel_inherit(recovery->pe, spec);

	hash_add(&recovery->tunnels, &tunnel->by_id, &tunnel->id,
		 sizeof(tunnel->id));
}

static void add_pw(struct inventory *inventory, const struct pw_spec *spec)
{
	struct recovery *recovery = recovery_of(inventory);
	const struct link *device =
		link_by_index(&recovery->pe->links, spec->ifindex);
	struct pw_relic *relic = xzalloc(sizeof(*relic));

	relic->spec = *spec;
	relic->tunnel = hash_find(&recovery->tunnels, &spec->tunnel,
				  sizeof(spec->tunnel), struct tunnel, by_id);
	if (relic->tunnel)
		relic->tunnel->awaited += spec->enabled;
	relic->on_wire = spec->enabled && device &&
			 device->info.type == SERVICE_VPWS;
	hash_add(&recovery->pws, &relic->hash, &relic->spec.id,
		 sizeof(spec->id));
	hash_add(&recovery->by_cookie, &relic->by_cookie, &relic->spec.cookie,
		 COOKIE_NAME);
	if (spec->local_label != LABEL_NONE)
		hash_add(&recovery->by_label, &relic->by_label,
			 &relic->spec.local_label, sizeof(spec->local_label));
	if (relic->on_wire)
		hash_add(&recovery->by_wire, &relic->by_wire,
			 &relic->spec.ifindex, sizeof(spec->ifindex));
	recovery->pe->last_id = MAX(recovery->pe->last_id, spec->id);
	reserve(recovery, spec->local_label);
}

static void add_transit(struct inventory *inventory, uint32_t label,
			const struct hops *hops)
{
	struct recovery *recovery = recovery_of(inventory);
	struct transit_relic *relic = xzalloc(sizeof(*relic));

	memcpy(&relic->hop, hops->hop, sizeof(relic->hop));
	relic->label = label;
	hash_add(&recovery->transits, &relic->hash, &relic->hop,
		 sizeof(relic->hop));
	reserve(recovery, label);
}

static void add_mac(void *ctx, const struct mac_spec *spec, bool is_static,
		    uint32_t age)
{
	size_t size = spec->count * sizeof(struct addr);
	struct lan_relic *lan = ctx;
	struct mac_relic *relic;

	if (!is_static)
		return;
	relic = xzalloc(sizeof(*relic) + size);
	relic->spec = *spec;
	relic->spec.key.ifindex = lan->ifindex;
	relic->spec.addresses = memcpy(relic->addresses, spec->addresses, size);
	buf_put(&lan->macs, &relic, sizeof(struct mac_relic *));
}

static void add_lan(struct recovery *recovery, int ifindex)
{
	struct lan_relic *lan = xzalloc(sizeof(*lan));
	struct lan_counters counters = {};

	lan->ifindex = ifindex;
	hash_add(&recovery->lans, &lan->hash, &lan->ifindex, sizeof(ifindex));
	dataplane_get_lan(recovery->pe->dp, ifindex, &counters);
	dataplane_get_macs(recovery->pe->dp, ifindex, add_mac, lan);
	lan->label = counters.local_label;
	reserve(recovery, lan->label);
	relic_for_each_mac(mac, lan)
		if ((*mac)->spec.key.port)
			reserve(recovery, (*mac)->spec.label);
}

static void note_ve(struct recovery *recovery, const struct pw_spec *spec)
{
	struct lan_relic *lan = hash_find(&recovery->lans, &spec->ifindex,
					  sizeof(int), struct lan_relic, hash);

	if (!lan || !spec->cookie.number || spec->local_label == LABEL_NONE)
		return;
	buf_u32(&lan->ves, spec->cookie.number - 1);
	buf_u32(&lan->ves, spec->local_label);
}

static void pw_relic_free(struct recovery *recovery, struct pw_relic *relic)
{
	if (relic->tunnel)
		relic->tunnel->awaited -= relic->spec.enabled;
	hash_del(&recovery->pws, &relic->hash);
	hash_del(&recovery->by_cookie, &relic->by_cookie);
	if (relic->spec.local_label != LABEL_NONE)
		hash_del(&recovery->by_label, &relic->by_label);
	if (relic->on_wire)
		hash_del(&recovery->by_wire, &relic->by_wire);
	free(relic);
}

static void pw_relic_delete(struct recovery *recovery, struct pw_relic *relic)
{
	if (!relic)
		return;
	dataplane_delete(recovery->pe->dp,
			 relic->spec.ifindex ? OBJECT_PW : OBJECT_SPLICE,
			 relic->spec.id);
	pw_relic_free(recovery, relic);
}

void relics_gather(struct recovery *recovery)
{
	struct pe *pe = recovery->pe;

	recovery->inventory =
		(struct inventory){ add_core, add_tunnel, add_pw, add_transit };
	dataplane_list(pe->dp, &recovery->inventory);
	hash_for_each(struct link, link, &pe->links.by_index, by_index)
		if (link->info.kind == LINK_SERVICE &&
		    link->info.type != SERVICE_VPWS)
			add_lan(recovery, link->info.ifindex);
	hash_for_each(struct pw_relic, relic, &recovery->pws, hash)
		if (relic->spec.cookie.format != COOKIE_FORMAT)
			pw_relic_delete(recovery, relic);
		else
			note_ve(recovery, &relic->spec);
}

static void sweep_lan(struct pe *pe, struct lan_relic *lan)
{
	const struct service *service = service_of_device(pe, lan->ifindex);
	bool ours = service && service->lan && service->ifindex == lan->ifindex;

	if (!ours && link_by_index(&pe->links, lan->ifindex))
		dataplane_set_lan(
			pe->dp, &(struct lan_spec){ .ifindex = lan->ifindex });
	relic_for_each_mac(mac, lan) {
		if (!ours ||
		    !service->model->keeps(service, &(*mac)->spec.key.mac))
			dataplane_del_macs(pe->dp, &(*mac)->spec.key,
					   MACS_STATIC);
		free(*mac);
	}
	buf_free(&lan->macs);
	buf_free(&lan->ves);
}

void relics_sweep(struct recovery *recovery)
{
	static const struct hops none;
	struct pe *pe = recovery->pe;

	hash_for_each(struct pw_relic, relic, &recovery->pws, hash) {
		pw_relic_delete(recovery, relic);
		pe_keep_alive(pe);
	}
	hash_for_each(struct transit_relic, relic, &recovery->transits, hash) {
		dataplane_set_transit(pe->dp, relic->label, &none);
		hash_del(&recovery->transits, &relic->hash);
		free(relic);
	}
	hash_for_each(struct lan_relic, lan, &recovery->lans, hash) {
		sweep_lan(pe, lan);
		hash_del(&recovery->lans, &lan->hash);
		free(lan);
	}
	hash_for_each(struct tunnel, tunnel, &recovery->tunnels, by_id) {
		hash_del(&recovery->tunnels, &tunnel->by_id);
		tunnel_disinherit(tunnel);
	}
}

static struct pw_relic *pw_relic_find(const struct pe *pe,
				      const struct cookie *cookie)
{
	return pe->recovery ?
		       hash_find(&pe->recovery->by_cookie, cookie, COOKIE_NAME,
				 struct pw_relic, by_cookie) :
		       NULL;
}

const struct pw_spec *relic_find(const struct pe *pe,
				 const struct cookie *cookie)
{
	const struct pw_relic *relic = pw_relic_find(pe, cookie);

	return relic ? &relic->spec : NULL;
}

bool relic_holds_wire(const struct service *service,
		      const struct cookie *caller)
{
	const struct recovery *recovery = service->pe->recovery;

	return recovery && !pw_relic_find(service->pe, caller) &&
	       hash_find(&recovery->by_wire, &service->ifindex, sizeof(int),
			 struct pw_relic, by_wire);
}

void relic_take(struct pseudowire *pw)
{
	struct pe *pe = pw->service->pe;
	struct pw_relic *relic = pw_relic_find(pe, &pw->cookie);

	if (!relic || relic->tunnel != pw->tunnel ||
	    !relic->spec.ifindex != !!pw->mate)
		return;
	hash_del(&pe->pws, &pw->hash);
	pw->id = relic->spec.id;
	hash_add(&pe->pws, &pw->hash, &pw->id, sizeof(pw->id));
	pw->spec = relic->spec;
	pw->installed = pw->doubtful = true;
	pw->signal.old_label =
		pw->spec.local_label == LABEL_NONE ? 0 : pw->spec.local_label;
	pw->signal.old_control_word = pw->spec.cookie.control_word ||
				      !pw->spec.enabled;
	pw_set_inherited(pw, pw->spec.enabled);
	pw_relic_free(pe->recovery, relic);
}

void relics_make_room(struct pe *pe, const struct pw_spec *spec)
{
	struct recovery *recovery = pe->recovery;

	if (!recovery)
		return;
	pw_relic_delete(recovery,
			hash_find(&recovery->by_label, &spec->local_label,
				  sizeof(spec->local_label), struct pw_relic,
				  by_label));
	if (spec->enabled)
		pw_relic_delete(recovery,
				hash_find(&recovery->by_wire, &spec->ifindex,
					  sizeof(spec->ifindex),
					  struct pw_relic, by_wire));
}

void relic_forget(struct pe *pe, uint32_t id)
{
	struct pw_relic *relic =
		pe->recovery ? hash_find(&pe->recovery->pws, &id, sizeof(id),
					 struct pw_relic, hash) :
			       NULL;

	if (relic)
		pw_relic_free(pe->recovery, relic);
}

/* RFC 3478, section 3.1.1 */
uint32_t relic_take_transit(struct pe *pe, const struct hops *hops)
{
	struct transit_relic *relic;
	uint32_t label;

	for (size_t i = 0; pe->recovery && i < hops->count; i++) {
		relic = hash_find(&pe->recovery->transits, &hops->hop[i],
				  sizeof(struct hop), struct transit_relic,
				  hash);
		if (!relic || !label_claim(pe->labels, relic->label))
			continue;
		label = relic->label;
		hash_del(&pe->recovery->transits, &relic->hash);
		free(relic);
		return label;
	}
	return LABEL_NONE;
}

const struct lan_relic *relic_of_lan(const struct service *service)
{
	const struct recovery *recovery = service->pe->recovery;
	const struct link *device =
		link_by_name(&service->pe->links, &service->name);

	if (!recovery || !device || device->info.type != service->config->type)
		return NULL;
	return hash_find(&recovery->lans, &device->info.ifindex, sizeof(int),
			 struct lan_relic, hash);
}
