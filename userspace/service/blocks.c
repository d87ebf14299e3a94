// SPDX-License-Identifier: GPL-2.0
/* A VPLS that is signalled by BGP (RFC 4761), with blocks of labels. Each route
 * gives a label to every VE in a range, so all that a pseudowire needs follows
 * from the two ends' routes.
 */

#include "service/lan.h"
#include "service/recovery.h"

/* As other routers have it. Ranges start at VE 1. */
#define BLOCK_SIZE 8

struct block {
	struct hash_node hash;
	uint32_t offset, base;
	struct bgp_key key; /* as it is announced, or zeroed */
	bool needed;
};

static uint32_t offset_of(uint32_t ve)
{
	return ve ? (ve - 1) / BLOCK_SIZE * BLOCK_SIZE + 1 : 0;
}

static struct block *block_for(const struct lan *lan, uint32_t ve)
{
	uint32_t offset = offset_of(ve);

	return hash_find(&lan->blocks, &offset, sizeof(offset), struct block,
			 hash);
}

static struct block *block_new(struct lan *lan, uint32_t ve, uint32_t base)
{
	struct block *block = xzalloc(sizeof(*block));

	block->offset = offset_of(ve);
	block->base = base;
	hash_add(&lan->blocks, &block->hash, &block->offset,
		 sizeof(block->offset));
	return block;
}

static void need_block(struct service *service, uint32_t ve)
{
	struct block *block = block_for(service->lan, ve);
	uint32_t base =
		block ? block->base :
			label_get_block(service->pe->labels, BLOCK_SIZE);

	if (base == LABEL_NONE) {
		pe_retry_later(service->pe);
		service->lan->starved = true;
		return;
	}
	(block ?: block_new(service->lan, ve, base))->needed = true;
}

/* The label that an earlier run gave to one VE tells where its block was. */
void blocks_inherit(struct service *service)
{
	const struct lan_relic *lan = relic_of_lan(service);

	if (!lan || service->config->signaling != SIGNALING_BGP ||
	    !service->config->enabled)
		return;
	for (struct cursor all = cursor_of(lan->ves.data, lan->ves.len);
	     all.left;) {
		uint32_t ve = cursor_u32(&all);
		uint32_t base = cursor_u32(&all) - (ve - offset_of(ve));

		if (!block_for(service->lan, ve) &&
		    label_claim_block(service->pe->labels, base, BLOCK_SIZE))
			block_new(service->lan, ve, base);
	}
}

static void withdraw(struct service *service, struct block *block)
{
	bgp_withdraw(service->pe->bgp, &block->key);
	block->key = (struct bgp_key){};
}

void blocks_withdraw(struct service *service)
{
	hash_for_each(struct block, block, &service->lan->blocks, hash)
		withdraw(service, block);
}

static void announce(struct service *service, struct block *block)
{
	const struct service_config *config = service->config;
	struct bgp_layer2_info info = {
		.encapsulation = BGP_ENCAPSULATION_VPLS,
		.control_word = config->control_word != CONTROL_WORD_OFF,
		.sequencing = config->sequencing,
		.mtu = (uint16_t)config_signaled_mtu(config),
	};
	struct buf community = {};

	block->key = (struct bgp_key){ .kind = BGP_BLOCK,
				       .tag = config_distinguisher(config),
				       .id = config->lan->ve_id,
				       .offset = (uint16_t)block->offset };
	bgp_layer2_info_encode(&community, &info);
	/* The range of VE 0 ends where the first of the others begins. */
	directory_announce(service,
			   &(struct bgp_nlri){ block->key, block->base,
					       block->offset ? BLOCK_SIZE : 1 },
			   cursor_of(community.data, community.len));
	buf_free(&community);
}

/* Section 3.3: that is the only way to tell the peers of a fault. */
static bool can_serve(const struct service *service)
{
	bool any = !service->circuits.count;

	array_for_each(circuit, &service->circuits)
		any |= !circuit->trouble.fault;
	return service->fault == REASON_NO_KERNEL ||
	       (any && !service->fault && service->ifindex);
}

void blocks_announce(struct service *service)
{
	hash_for_each(struct block, block, &service->lan->blocks, hash) {
		if (service->config->signaling == SIGNALING_BGP &&
		    can_serve(service))
			announce(service, block);
		else
			withdraw(service, block);
	}
}

static void sweep(struct service *service)
{
	hash_for_each(struct block, block, &service->lan->blocks, hash) {
		if (block->needed) {
			block->needed = false;
			continue;
		}
		withdraw(service, block);
		for (uint32_t i = 0; i < BLOCK_SIZE; i++)
			label_put(service->pe->labels, block->base + i);
		hash_del(&service->lan->blocks, &block->hash);
		free(block);
	}
}

void blocks_free(struct service *service)
{
	sweep(service);
}

/* Section 3.2.3 */
static uint32_t label_from(const struct service *service,
			   const struct site *site)
{
	const struct bgp_nlri *nlri = &site->path->nlri;
	uint32_t index = service->config->lan->ve_id - nlri->key.offset;

	if (index >= nlri->size || nlri->base + index < LABEL_MIN ||
	    nlri->base + index > LABEL_MAX)
		return LABEL_NONE;
	return nlri->base + index;
}

bool blocks_prefer(const struct service *service, const struct site *a,
		   const struct site *b)
{
	bool a_serves = label_from(service, a) != LABEL_NONE;

	if (a_serves != (label_from(service, b) != LABEL_NONE))
		return a_serves;
	return addr_compare(site_next_hop(a), site_next_hop(b)) < 0;
}

static void take_route(struct pseudowire *pw)
{
	const struct site *site = pw->member->site;

	need_block(pw->service, pw->key.far);
	pw->member->block.label = label_from(pw->service, site);
	bgp_layer2_info_decode(site->path->attrs->communities,
			       &pw->member->block.info);
	if (pw->protocol && addr_equal(&pw->signal.peer, site_next_hop(site)))
		pw->protocol->update(pw->protocol, &pw->signal);
	else
		pw_open_to(pw, site_next_hop(site));
}

void blocks_sync(struct service *service)
{
	const struct service_config *config = service->config;

	service->lan->starved = false;
	if (config->signaling == SIGNALING_BGP && config->enabled) {
		hash_for_each(struct block, block, &service->lan->blocks, hash)
			block->needed = service->pe->recovery;
		need_block(service, config->lan->ve_id);
		list_for_each(struct pseudowire, pw, &service->pws, of_service)
			take_route(pw);
	}
	sweep(service);
	blocks_announce(service);
}

/* Each end says what it wants to receive. Both must frame alike, so the control
 * word is used only if both want it.
 */
static void blocks_update(struct signaling_protocol *protocol,
			  struct pw_signal *signal)
{
	struct pseudowire *pw = container_of(signal, struct pseudowire, signal);
	const struct block *block = block_for(pw->service->lan, pw->key.far);
	const struct bgp_layer2_info *info = &pw->member->block.info;
	struct pw_agreement agreed;

	memset(&agreed, 0, sizeof(agreed));
	agreed.local_label = block ? block->base + pw->key.far - block->offset :
				     LABEL_NONE;
	agreed.remote_label = pw->member->block.label;
	agreed.remote_mtu = info->mtu ? info->mtu : (uint16_t)signal->offer.mtu;
	agreed.remote_control_word = info->control_word;
	agreed.control_word = signal->offer.control_word && info->control_word;
	agreed.remote_sequencing = info->sequencing;
	if (!block)
		agreed.progress = PW_NO_LOCAL_LABEL;
	else if (agreed.remote_label == LABEL_NONE)
		agreed.progress = PW_NO_REMOTE_LABEL;
	else if (signal->offer.needs_control_word && !info->control_word)
		agreed.progress = PW_NEGOTIATING;
	else
		agreed.progress = PW_AGREED;

	if (!same_bytes(&agreed, &signal->agreed)) {
		memcpy(&signal->agreed, &agreed, sizeof(agreed));
		pw_touch(pw);
	}
}

static void blocks_close(struct signaling_protocol *protocol,
			 struct pw_signal *signal)
{
}

struct signaling_protocol block_signaling = {
	.open = blocks_update,
	.update = blocks_update,
	.close = blocks_close,
};
