// SPDX-License-Identifier: GPL-2.0
/* An AS border router (RFC 6074, section 4.2). It has called itself the next hop
 * of routes, so their pseudowires come here. It splices each as it is asked for,
 * and keeps it for as long as either side has a label out.
 */

#include "service/splice.h"

static bool border_review(struct pseudowire *pw)
{
	pw_aim(pw);
	pw_aim(pw->mate);
	if (pw->protocol && pw->mate->protocol &&
	    !(pw_is_forsaken(pw) && pw_is_forsaken(pw->mate)))
		return true;
	splice_pair_free(pw);
	return false;
}

static enum pw_admission border_admit(struct service *service,
				      const struct addr *peer,
				      const struct pw_name *name)
{
	const struct site *source, *target;
	struct pw_key key, onward;
	struct pseudowire *pw;

	if (!pw_key_from_name(&key, name))
		return PW_UNKNOWN_TARGET;
	pw = pw_by_key(service, &key);
	if (pw)
		return pw_follow(pw, peer);

	source = directory_find(service, &key.vpn, key.far, peer);
	target = directory_find(service, &key.vpn, key.near, NULL);
	if (!source || !target || key.near == key.far ||
	    addr_equal(site_next_hop(target), peer) ||
	    !(bgp_path_is_external(source->path) ||
	      bgp_path_is_external(target->path)))
		return PW_UNKNOWN_TARGET;

	onward = key;
	onward.near = key.far;
	onward.far = key.near;
	pw = splice_pair_new(service, &key, &onward);
	pw_open_to(pw, peer);
	pw_open_to(pw->mate, site_next_hop(target));
	return PW_ADMIT;
}

const struct service_model border_model = {
	.destroy = splice_destroy,
	.start = splice_restart,
	.admit = border_admit,
	.review = border_review,
	.tailor = splice_tailor,
};
