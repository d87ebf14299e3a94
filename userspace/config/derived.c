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

static const struct ldp_neighbor_config *
longest_match(const struct config *config, const struct addr *addr,
	      bool with_password)
{
	const struct ldp_neighbor_config *best = NULL;

	array_for_each(n, &config->ldp.neighbors)
		if ((n->password || !with_password) &&
		    prefix_contains(&n->address, addr) &&
		    (!best || n->address.len > best->address.len))
			best = n;
	return best;
}

const struct ldp_neighbor_config *config_neighbor(const struct config *config,
						  const struct addr *addr)
{
	return longest_match(config, addr, false);
}

const char *config_password(const struct config *config,
			    const struct addr *addr)
{
	const struct ldp_neighbor_config *n = longest_match(config, addr, true);

	return n ? n->password : NULL;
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
			       service->signaling != SIGNALING_STATIC,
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

	if (service->type == SERVICE_VPWS ||
	    service->signaling == SIGNALING_STATIC)
		return name;
	if (peer->pw_id)
		return (struct pw_name){ .type = name.type, .id = peer->pw_id };

	if (peer->saii.len || peer->taii.len) {
		name.generalized = true;
		name.id = 0;
		name.saii = or_null(&peer->saii, PW_AII_NUMBER);
		name.taii = or_null(&peer->taii, PW_AII_NUMBER);
	} else if (name.generalized && peer->identifiers && own &&
		   peer->address.family == AF_INET) {
		/* RFC 6074, section 3.2.3 */
		name.saii = address_aii(own);
		name.taii = address_aii(&peer->address);
	}
	return name;
}

bool config_waits(const struct service_config *service)
{
	return service->type == SERVICE_VPWS && !service->peers.count &&
	       service->eligible_peers.count;
}

bool config_serves(const struct service_config *service, int family)
{
	return !service->ip_versions || (int)service->ip_versions == family;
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
	if (attachment->vlan)
		return textf("%s.%u", attachment->port.s, attachment->vlan);
	return textf("%s", attachment->port.s);
}
