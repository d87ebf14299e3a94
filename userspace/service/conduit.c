// SPDX-License-Identifier: GPL-2.0
/* The kernel's L2TP session for a tunnel, whose device carries its pseudowire. */

#include "service/pseudowire.h"
#include "service/tunnel.h"

struct conduit {
	struct hash_node hash;
	struct tunnel *tunnel;
	int ifindex;
	struct pw_session session;
};

void conduit_close(struct tunnel *tunnel)
{
	struct conduit *conduit = tunnel->conduit;

	if (!conduit)
		return;
	dataplane_del_session(tunnel->pe->dp, &conduit->session);
	hash_del(&tunnel->pe->conduits, &conduit->hash);
	free(conduit);
	tunnel->conduit = NULL;
}

int conduit_sync(struct tunnel *tunnel, int *ifindex)
{
	const struct pseudowire *pw =
		list_first(&tunnel->pws, struct pseudowire, of_tunnel);
	const struct pw_session *wanted = pw ? pw->signal.agreed.session : NULL;
	struct conduit *conduit = tunnel->conduit;
	int err;

	if (conduit && wanted && same_bytes(wanted, &conduit->session)) {
		*ifindex = conduit->ifindex;
		return 0;
	}
	conduit_close(tunnel);
	err = wanted ? dataplane_add_session(tunnel->pe->dp, wanted, ifindex) :
		       0;
	if (!wanted || err)
		return err;

	tunnel->conduit = conduit = xzalloc(sizeof(*conduit));
	conduit->tunnel = tunnel;
	conduit->ifindex = *ifindex;
	conduit->session = *wanted;
	hash_add(&tunnel->pe->conduits, &conduit->hash, &conduit->ifindex,
		 sizeof(int));
	return 0;
}

void conduit_failed(struct pe *pe, int ifindex, bool gone)
{
	struct conduit *conduit = hash_find(
		&pe->conduits, &ifindex, sizeof(ifindex), struct conduit, hash);

	if (!conduit)
		return;
	/* No session has the ID 0, so it is made again. */
	if (gone)
		conduit->session.local.id = 0;
	conduit->tunnel->doubtful = true;
	tunnel_touch(conduit->tunnel);
}
