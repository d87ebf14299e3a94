// SPDX-License-Identifier: GPL-2.0
/* Where a discovered pseudowire goes: to the next hop of its far end's route.
 *
 * With several ways between two ASes, the ends may choose differently, and then
 * neither direction meets the other. So the end with the lower ID follows the
 * other's choice (RFC 6073, section 7.2.1).
 */

#include "service/pseudowire.h"

bool pw_key_from_name(struct pw_key *key, const struct pw_name *name)
{
	*key = (struct pw_key){ .origin = PW_DISCOVERED, .type = name->type };
	return pw_agi_vpn_id(&name->agi, &key->vpn) &&
	       pw_aii_number(&name->saii, &key->near) &&
	       pw_aii_number(&name->taii, &key->far);
}

struct pw_key pw_key_towards(const struct service *service, uint32_t near,
			     uint32_t far)
{
	return (struct pw_key){
		.origin = PW_DISCOVERED,
		.type = (uint16_t)service->config->pw_type,
		.vpn = service->config->vpn,
		.near = near,
		.far = far,
	};
}

static bool leads_there(const struct pseudowire *pw, const struct addr *peer)
{
	return directory_find(pw->service, &pw->key.vpn, pw->key.far, peer);
}

static bool follows(const struct pseudowire *pw)
{
	return pw->key.near < pw->key.far;
}

void pw_open_to(struct pseudowire *pw, const struct addr *peer)
{
	struct pw_name_store store;
	struct pw_name name = pw_intended_name(pw, &store);

	pw_close(pw);
	pw_open(pw, &(struct peer_config){ .address = *peer }, &name);
}

void pw_aim(struct pseudowire *pw)
{
	const struct site *site =
		directory_find(pw->service, &pw->key.vpn, pw->key.far, NULL);
	bool accommodates = follows(pw) ||
			    config_is_border(pw->service->config);

	directory_watch(pw);
	if (pw->service->pe->awaits_routes)
		return;
	if (!site)
		pw_close(pw);
	else if (!pw->protocol ||
		 !(addr_equal(&pw->signal.peer, site_next_hop(site)) ||
		   (accommodates && !pw_is_forsaken(pw) &&
		    leads_there(pw, &pw->signal.peer))))
		pw_open_to(pw, site_next_hop(site));
}

enum pw_admission pw_follow(struct pseudowire *pw, const struct addr *peer)
{
	if (!pw->protocol)
		return PW_UNKNOWN_TARGET;
	if (addr_equal(&pw->signal.peer, peer))
		return PW_ADMIT;
	if (!follows(pw) || !pw_is_forsaken(pw) || !leads_there(pw, peer))
		return PW_BOUND_TO_OTHER_PE;
	pw_open_to(pw, peer);
	return PW_ADMIT;
}
