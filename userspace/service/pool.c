// SPDX-License-Identifier: GPL-2.0
/* Colored pools (RFC 6074, sections 3.3 and 3.4).
 *
 * A pool has a child service for each remote pool that it imports: an ordinary
 * discovered wire, whose configuration is the pool's with one of its circuits.
 */

#include <nettle/sha2.h>

#include "service/pseudowire.h"

struct slot {
	struct attachment_config attachment;
	uint32_t last; /* the remote pool that it serves, or served last */
	bool used;
};

struct wire {
	struct hash_node hash;
	uint32_t remote;
	struct service *child;
	struct slot *slot; /* NULL if none was free */
	bool seen;

	struct service_config config;
	struct attachment_config attachment;
	struct addr saii, taii;
};

struct pool {
	ARRAY_OF(struct slot) slots;
	struct hash wires;
};

static void pool_create(struct service *service)
{
	service->pool = xzalloc(sizeof(*service->pool));
}

static struct wire *wire_to(const struct pool *pool, uint32_t remote)
{
	return hash_find(&pool->wires, &remote, sizeof(remote), struct wire,
			 hash);
}

static void wire_free(struct pool *pool, struct wire *wire)
{
	if (wire->child)
		service_free(wire->child);
	if (wire->slot)
		wire->slot->used = false;
	hash_del(&pool->wires, &wire->hash);
	free(wire);
}

static void pool_destroy(struct service *service)
{
	hash_for_each(struct wire, wire, &service->pool->wires, hash)
		wire_free(service->pool, wire);
	free(service->pool->slots.items);
	free(service->pool);
}

/* The next run has to come to the same name. */
static struct ifname device_name(const struct service *service, uint32_t remote)
{
	struct text text = config_wire_name(service->config, remote);
	struct ifname name = {};
	struct sha256_ctx sha;
	struct buf digest = {};
	uint8_t bytes[(IF_NAMESIZE - 2) / 2];

	if (strlen(text.s) >= IF_NAMESIZE) {
		sha256_init(&sha);
		sha256_update(&sha, strlen(text.s), (const uint8_t *)text.s);
		sha256_digest(&sha, sizeof(bytes), bytes);
		for (size_t i = 0; i < sizeof(bytes); i++)
			buf_printf(&digest, "%02x", bytes[i]);
		text = textf("+%s", buf_string(&digest));
		buf_free(&digest);
	}
	memcpy(name.s, text.s, strlen(text.s));
	return name;
}

/* It borrows from the pool's, so it is made again whenever that is replaced. */
static void derive_config(const struct service *service, struct wire *wire)
{
	struct service_config *config = &wire->config;

	*config = *service->config;
	config->type = SERVICE_VPWS;
	config->discovery = true;
	config->saii = pw_aii_of(config->pool_id, &wire->saii);
	config->taii = pw_aii_of(wire->remote, &wire->taii);
	config->attachments.items = &wire->attachment;
	config->attachments.count = !!wire->slot;
	if (wire->slot)
		wire->attachment = wire->slot->attachment;
	config->name = device_name(service, wire->remote);
}

static void place_wire(struct service *service, struct wire *wire,
		       struct slot *slot)
{
	wire->slot = slot;
	if (slot) {
		slot->used = true;
		slot->last = wire->remote;
	}
	if (wire->child && wire->child->exhausted != !slot) {
		service_free(wire->child);
		wire->child = NULL;
	}
	derive_config(service, wire);
	if (wire->child)
		service_change_child(wire->child, true);
	else
		wire->child = service_new_child(service, &wire->config, !slot);
}

/* A pinned circuit or, so that a flap does not shuffle them, its last one. */
static struct slot *own_slot(const struct pool *pool, uint32_t remote)
{
	struct slot *found = NULL;

	array_for_each(slot, &pool->slots) {
		if (slot->attachment.remote_pool == remote && remote)
			return slot;
		if (!slot->attachment.remote_pool && !slot->used &&
		    slot->last == remote && !found)
			found = slot;
	}
	return found;
}

/* One that has never served comes first. */
static struct slot *spare_slot(const struct pool *pool)
{
	struct slot *found = NULL;

	array_for_each(slot, &pool->slots)
		if (!slot->attachment.remote_pool && !slot->used &&
		    (!found || (found->last && !slot->last)))
			found = slot;
	return found;
}

static int by_remote(const void *a, const void *b)
{
	const struct wire *x = *(struct wire *const *)a,
			  *y = *(struct wire *const *)b;

	return (x->remote > y->remote) - (x->remote < y->remote);
}

/* With @all, also those that stay without a circuit get their settings anew. */
static void place_wires(struct service *service, bool all)
{
	struct pool *pool = service->pool;
	struct wire **waiting =
		xzalloc(hash_count(&pool->wires) * sizeof(struct wire *));
	struct slot *slot;
	size_t count = 0;

	hash_for_each(struct wire, wire, &pool->wires, hash) {
		slot = wire->slot ? NULL : own_slot(pool, wire->remote);
		if (slot)
			place_wire(service, wire, slot);
		else if (!wire->slot)
			waiting[count++] = wire;
	}
	qsort(waiting, count, sizeof(struct wire *), by_remote);
	for (size_t i = 0; i < count; i++) {
		slot = spare_slot(pool);
		if (slot || all || !waiting[i]->child)
			place_wire(service, waiting[i], slot);
	}
	free(waiting);
}

static void add_slot(struct buf *slots, const struct pool *old,
		     const struct attachment_config *from, uint32_t vlan)
{
	struct slot slot = { .attachment = { .port = from->port,
					     .vlan = vlan,
					     .remote_pool =
						     from->remote_pool } };

	array_for_each(before, &old->slots)
		if (before->attachment.vlan == vlan &&
		    same_bytes(&before->attachment.port, &from->port))
			slot.last = before->last;
	buf_put(slots, &slot, sizeof(slot));
}

static void pool_prune(struct service *service,
		       const struct service_config *old)
{
	struct pool *pool = service->pool;
	struct buf slots = {};

	array_for_each(a, &service->config->attachments) {
		if (!a->vlans.min)
			add_slot(&slots, pool, a, a->vlan);
		for (uint32_t vlan = a->vlans.min; vlan && vlan <= a->vlans.max;
		     vlan++)
			add_slot(&slots, pool, a, vlan);
	}
	free(pool->slots.items);
	pool->slots.items = (void *)slots.data;
	pool->slots.count = slots.len / sizeof(struct slot);

	hash_for_each(struct wire, wire, &pool->wires, hash)
		wire->slot = NULL;
	place_wires(service, true);
}

static void pool_rebase(struct service *service)
{
	hash_for_each(struct wire, wire, &service->pool->wires, hash) {
		derive_config(service, wire);
		service_change_child(wire->child, false);
	}
}

/* Its device may still have the circuit that an earlier run gave it. */
static void recall_slot(const struct service *service, uint32_t remote)
{
	const struct links *links = &service->pe->links;
	struct ifname name = device_name(service, remote);
	const struct link *device = link_by_name(links, &name);
	const struct link *link =
		device ? link_by_master(links, device->info.ifindex) : NULL;
	const struct link *parent =
		link ? link_by_index(links, link->info.vlan.parent) : NULL;

	if (!link)
		return;
	array_for_each(slot, &service->pool->slots) {
		const struct attachment_config *a = &slot->attachment;
		const struct link *port = a->vlan ? parent : link;

		if (!slot->last && port &&
		    same_bytes(&a->port, &port->info.name) &&
		    (!a->vlan || a->vlan == link->info.vlan.id))
			slot->last = remote;
	}
}

static void note_pool(void *ctx, const struct site *site)
{
	struct service *service = ctx;
	struct pool *pool = service->pool;
	struct wire *wire = wire_to(pool, site_id(site));

	if (!wire) {
		wire = xzalloc(sizeof(*wire));
		wire->remote = site_id(site);
		hash_add(&pool->wires, &wire->hash, &wire->remote,
			 sizeof(wire->remote));
		recall_slot(service, wire->remote);
	}
	wire->seen = true;
}

static void pool_discover(struct service *service)
{
	struct pool *pool = service->pool;

	directory_for_each(service, note_pool, service);
	hash_for_each(struct wire, wire, &pool->wires, hash) {
		if (wire->seen)
			wire->seen = false;
		else
			wire_free(pool, wire);
	}
	place_wires(service, false);
}

static enum pw_admission pool_admit(struct service *service,
				    const struct addr *peer,
				    const struct pw_name *name)
{
	const struct wire *wire = NULL;
	uint32_t remote;

	if (pw_aii_number(&name->taii, &remote))
		wire = wire_to(service->pool, remote);
	if (!wire)
		return PW_UNKNOWN_TARGET;
	return wire->slot ? wire->child->model->admit(wire->child, peer, name) :
			    PW_NO_CIRCUIT;
}

const struct service_model pool_model = {
	.create = pool_create,
	.destroy = pool_destroy,
	.prune = pool_prune,
	.rebase = pool_rebase,
	.discover = pool_discover,
	.admit = pool_admit,
};
