// SPDX-License-Identifier: GPL-2.0
/* Which sites a service takes, and the words for why it does not. */

#include "service/directory.h"
#include "service/service.h"

static bool is_own_name(const struct service *service, uint32_t id)
{
	const struct service_config *config = service->config;

	if (config->type == SERVICE_SPLICE)
		return config_has_u_pe(config, id);
	return id == config_member_id(service->pe->config, config);
}

static enum import check_block(const struct service_config *config,
			       const struct site *site)
{
	struct bgp_layer2_info info;

	if (!bgp_layer2_info_decode(site->path->attrs->communities, &info) ||
	    (info.encapsulation != BGP_ENCAPSULATION_VPLS &&
	     info.encapsulation != config->pw_type))
		return IMPORT_ENCAPSULATION;
	return site_id(site) == config->lan->ve_id ? IMPORT_DUPLICATE :
						     IMPORT_OK;
}

enum import import_check(const struct service *service, const struct site *site)
{
	const struct service_config *config = service->config;
	bool wired = config->type == SERVICE_VPWS ||
		     config->type == SERVICE_POOL;
	bool block = site->path->nlri.key.kind == BGP_BLOCK;
	bool own = !site->path->session;

	if (site->path->nlri.key.kind == BGP_PORT || config_is_gvpn(config))
		return site->path->nlri.key.kind == BGP_PORT &&
				       config_is_gvpn(config) ?
			       IMPORT_OK :
			       IMPORT_OTHER_SIGNALING;
	if (own && (!wired || is_own_name(service, site_id(site))))
		return IMPORT_OWN;
	if (block != (config->signaling == SIGNALING_BGP))
		return IMPORT_OTHER_SIGNALING;
	if (block)
		return check_block(config, site);
	if (!tag_is_set(&site->vpn))
		return IMPORT_NO_VPN_ID;
	if (!config_is_border(config) && !same_bytes(&site->vpn, &config->vpn))
		return IMPORT_OTHER_VPN;
	if (is_own_name(service, site_id(site)))
		return IMPORT_DUPLICATE;
	return config_transport_address(service->pe->config,
					site_next_hop(site)->family) ?
		       IMPORT_OK :
		       IMPORT_NO_TRANSPORT;
}

static bool shares_a_target(const struct service_config *config,
			    const struct site *site)
{
	struct tag_list targets = config_targets(config, false);

	for (size_t i = 0; i < site->count; i++)
		array_for_each(target, &targets)
			if (same_bytes(target,
				       &site->listings[i].topic->key.tag))
				return true;
	return false;
}

bool service_imports(const struct service *service, const struct site *site)
{
	return service->config->enabled &&
	       (config_is_border(service->config) ||
		shares_a_target(service->config, site)) &&
	       import_check(service, site) == IMPORT_OK;
}

struct text import_explain(const struct service *service,
			   const struct site *site)
{
	const char *name = service->name.s;

	switch (import_check(service, site)) {
	case IMPORT_OTHER_SIGNALING:
		return textf("it is signalled by %s, and %s is not",
			     site->path->nlri.key.kind == BGP_PORT  ? "RSVP" :
			     site->path->nlri.key.kind == BGP_BLOCK ? "BGP" :
								      "LDP",
			     name);
	case IMPORT_NO_VPN_ID:
		return textf("it has no VPN ID");
	case IMPORT_OTHER_VPN:
		return textf("its VPN ID is %s, and that of %s is %s",
			     tag_text(&site->vpn, TAG_VPN_ID).s, name,
			     tag_text(&service->config->vpn, TAG_VPN_ID).s);
	case IMPORT_DUPLICATE:
		return textf("%s calls itself %s, as %s does here",
			     addr_text(site_next_hop(site)).s,
			     pw_number_text(site_id(site)).s, name);
	case IMPORT_NO_TRANSPORT:
		return textf("we have no %s transport address for its next hop",
			     family_name(site_next_hop(site)->family));
	case IMPORT_ENCAPSULATION:
		return textf(
			"its Layer2 Info community is missing, or not that of a VPLS");
	default:
		return (struct text){ "" };
	}
}
