// SPDX-License-Identifier: GPL-2.0
/* What follows from the settings. */

#include "config/config.h"

const struct addr *config_transport_address(const struct config *config,
					    int family)
{
	if (!config->ldp.transport_addresses.count)
		return family == AF_INET ? &config->router_id : NULL;
	array_for_each(addr, &config->ldp.transport_addresses)
		if (addr->family == family)
			return addr;
	return NULL;
}

const struct addr *config_own_address(const struct config *config)
{
	const struct addr *preferred = config_transport_address(
		config, (int)config->ldp.transport_preference);

	if (preferred)
		return preferred;
	return config->ldp.transport_addresses.count ?
		       config->ldp.transport_addresses.items :
		       &config->router_id;
}

uint32_t config_own_id(const struct config *config)
{
	const struct addr *own = config_transport_address(config, AF_INET);

	return addr_to_u32(own ? own : &config->router_id);
}

bool config_is_own(const struct config *config, const struct addr *addr)
{
	const struct addr *own = config_transport_address(config, addr->family);

	return own && addr_equal(own, addr);
}

struct addr config_bgp_listen_address(const struct bgp_config *bgp, int family)
{
	array_for_each(addr, &bgp->listen_addresses)
		if (addr->family == family)
			return *addr;
	return (struct addr){ .family = bgp->listen_addresses.count ?
						0 :
						(uint8_t)family };
}

static const struct neighbor_config *
longest_match(const struct neighbor_list *list, const struct addr *addr,
	      bool with_password)
{
	const struct neighbor_config *best = NULL;

	array_for_each(n, list)
		if ((n->password || !with_password) &&
		    prefix_contains(&n->address, addr) &&
		    (!best || n->address.len > best->address.len))
			best = n;
	return best;
}

const struct neighbor_config *config_neighbor(const struct neighbor_list *list,
					      const struct addr *addr)
{
	return longest_match(list, addr, false);
}

const char *config_password(const struct neighbor_list *list,
			    const struct addr *addr)
{
	const struct neighbor_config *n = longest_match(list, addr, true);

	return n ? n->password : NULL;
}

enum l2tp_over config_l2tp_over(const struct l2tp_config *l2tp,
				const struct addr *peer)
{
	const struct neighbor_config *n =
		config_neighbor(&l2tp->neighbors, peer);

	return n && n->encapsulation ? n->encapsulation : l2tp->encapsulation;
}

bool config_l2tp_uses(const struct config *config, enum l2tp_over over)
{
	const struct l2tp_config *l2tp = &config->l2tp;

	array_for_each(n, &l2tp->neighbors)
		if ((n->encapsulation ?: l2tp->encapsulation) == over)
			return true;
	return l2tp->used && l2tp->encapsulation == over;
}

enum signaling config_signaling(const struct service_config *service,
				const struct peer_config *peer)
{
	return peer && peer->signaling ? peer->signaling - 1 :
					 service->signaling;
}

enum l2vpn_transport config_transport(const struct service_config *service,
				      const struct peer_config *peer)
{
	if (config_signaling(service, peer) == SIGNALING_L2TP)
		return L2VPN_TRANSPORT_DEVICE;
	return peer && peer->transport ? peer->transport - 1 :
					 service->transport;
}

bool config_discovers(const struct service_config *service)
{
	if (config_is_gvpn(service))
		return !service->gvpn->is_ce;
	return service->discovery || service->type == SERVICE_POOL ||
	       service->signaling == SIGNALING_BGP || service->u_pes.count;
}

bool config_is_border(const struct service_config *service)
{
	return service->type == SERVICE_SPLICE && service->discovery &&
	       !service->u_pes.count;
}

uint32_t config_member_id(const struct config *config,
			  const struct service_config *service)
{
	uint32_t id;

	if (pw_aii_number(&service->saii, &id))
		return id;
	return service->pool_id ?: service->lan->ve_id ?: config_own_id(config);
}

bool config_has_u_pe(const struct service_config *service, uint32_t id)
{
	array_for_each(u_pe, &service->u_pes)
		if (addr_to_u32(u_pe) == id)
			return true;
	return false;
}

struct tag config_distinguisher(const struct service_config *service)
{
	return tag_is_set(&service->routes->distinguisher) ?
		       service->routes->distinguisher :
		       tag_from_vpn_id(&service->vpn, TAG_DISTINGUISHER);
}

struct tag_list config_targets(const struct service_config *service,
			       bool export)
{
	const struct tag_list *own = export ? &service->routes->export_targets :
					      &service->routes->import_targets;

	if (own->count)
		return *own;
	if (service->routes->route_targets.count)
		return service->routes->route_targets;
	return (struct tag_list){ (struct tag *)&service->default_target,
				  tag_is_set(&service->default_target) };
}

struct text config_wire_name(const struct service_config *pool, uint32_t remote)
{
	return textf("%s+%u", pool->name.s, remote);
}

/* One that is left out still needs a type on the wire, and 0 is none. */
static struct pw_ai or_null(const struct pw_ai *ai, uint8_t type)
{
	return ai->len || ai->type ? *ai : (struct pw_ai){ .type = type };
}

struct pw_name config_pw_name(const struct service_config *service)
{
	return (struct pw_name){
		.generalized = !service->pw_id &&
			       signaling_has_names(service->signaling),
		.type = (uint16_t)service->pw_type,
		.id = service->pw_id,
		.agi = or_null(service->vpn_id.len ? &service->vpn_id :
						     &service->agi,
			       PW_AGI_VPN_ID),
		.saii = or_null(&service->saii, PW_AII_NUMBER),
		.taii = or_null(&service->taii, PW_AII_NUMBER),
	};
}

static struct pw_ai address_aii(const struct addr *addr)
{
	return (struct pw_ai){ addr->bytes, PW_AII_NUMBER, 4 };
}

struct pw_name config_peer_name(const struct config *config,
				const struct service_config *service,
				const struct peer_config *peer)
{
	const struct addr *own = config_transport_address(config, AF_INET);
	struct pw_name name = config_pw_name(service);

	if (service->type == SERVICE_VPWS) {
		name.id = peer->pw_id ?: name.id;
		return name;
	}
	if (!signaling_has_names(config_signaling(service, peer)))
		return (struct pw_name){ .type = name.type };
	name.generalized = !name.id;
	if (peer->pw_id)
		return (struct pw_name){ .type = name.type, .id = peer->pw_id };

	if (peer->saii.len || peer->taii.len) {
		name.generalized = true;
		name.id = 0;
		name.saii = or_null(&peer->saii, PW_AII_NUMBER);
		name.taii = or_null(&peer->taii, PW_AII_NUMBER);
	} else if (name.generalized && peer->identifiers != IDENTIFIERS_NONE &&
		   own && peer->address.family == AF_INET) {
		/* RFC 6074, section 3.2.3 */
		if (peer->identifiers == IDENTIFIERS_BOTH)
			name.saii = address_aii(own);
		name.taii = address_aii(&peer->address);
	}
	return name;
}

bool config_waits(const struct service_config *service)
{
	return service->type == SERVICE_VPWS && !service->peers.count &&
	       !service->discovery && service->eligible_peers.count;
}

bool config_serves(const struct service_config *service, int family)
{
	return !service->lan->ip_versions ||
	       (int)service->lan->ip_versions == family;
}

uint32_t config_signaled_mtu(const struct service_config *service)
{
	return service->signaled_mtu ? service->signaled_mtu : service->mtu;
}

uint32_t config_pw_tag(const struct service_config *service)
{
	if (service->pw_tag != PW_TAG_AUTO)
		return service->pw_tag;
	if (service->pw_type != PW_TYPE_ETHERNET_TAGGED)
		return PW_TAG_NONE;
	/* A whole port or a LAN gets the dummy tag of RFC 4448, section 4.4.1. */
	return service->type == SERVICE_VPWS && service->attachments.count ?
		       service->attachments.items->vlan :
		       0;
}

struct text config_attachment_text(const struct attachment_config *attachment)
{
	if (attachment->vlans.min)
		return textf("%s.%u-%u", attachment->port.s,
			     attachment->vlans.min, attachment->vlans.max);
	if (attachment->vlan)
		return textf("%s.%u", attachment->port.s, attachment->vlan);
	return textf("%s", attachment->port.s);
}
