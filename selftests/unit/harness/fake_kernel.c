// SPDX-License-Identifier: GPL-2.0

#include "fake_kernel.h"

#include <errno.h>
#include <stdio.h>

#include "lib/label.h"
#include "unit.h"

static void replace_pw(struct dataplane *dp, struct pw_spec *slot,
		       const struct pw_spec *spec)
{
	dp->outages += slot->enabled &&
		       (!spec->enabled ||
			spec->local_label != slot->local_label ||
			spec->remote_label != slot->remote_label);
	*slot = *spec;
}

static struct link_info *link_at(struct dataplane *dp, int ifindex)
{
	for_each_slot(link, dp->links)
		if (link->ifindex == ifindex)
			return link;
	abort();
}

struct link_info *fake_link(struct dataplane *dp, const char *name)
{
	for_each_slot(link, dp->links)
		if (link->ifindex && !strcmp(link->name.s, name))
			return link;
	return NULL;
}

struct link_info *fake_add_link(struct dataplane *dp, const char *name)
{
	struct link_info *link = link_at(dp, 0);

	link->ifindex = ++dp->last_ifindex;
	snprintf(link->name.s, sizeof(link->name.s), "%s", name);
	link->mtu = 9000;
	link->up = link->carrier = true;
	dp->changed = true;
	return link;
}

void fake_init(struct dataplane *dp, const struct config *config)
{
	const struct addr *v6 = config_transport_address(config, AF_INET6);

	memset(dp, 0, sizeof(*dp));
	dp->module = dp->route = true;
	dp->addresses[IPV4] = config->router_id;
	if (v6)
		dp->addresses[IPV6] = *v6;
	fake_add_link(dp, "lo")->loopback = true;
	fake_add_link(dp, "core0")->multicast = true;
	for (int i = 1; i <= 4; i++)
		fake_add_link(dp, textf("eth%d", i).s);
}

void fake_set_carrier(struct dataplane *dp, const char *name, bool carrier)
{
	fake_link(dp, name)->carrier = carrier;
	dp->changed = true;
}

void fake_set_route(struct dataplane *dp, bool route)
{
	dp->route = route;
	dp->changed = true;
}

void fake_set_module(struct dataplane *dp, bool module)
{
	dp->module = module;
	dp->module_changed = true;
	if (module)
		return;
	for_each_slot(link, dp->links)
		if (link->kind == LINK_SERVICE)
			dataplane_del_link(dp, link->ifindex);
	dataplane_flush(dp);
}

const struct pw_spec *fake_pw(struct dataplane *dp, const char *name)
{
	const struct link_info *link = fake_link(dp, name);

	for_each_slot(pw, dp->pws)
		if (link && pw->ifindex == link->ifindex)
			return pw;
	return NULL;
}

size_t fake_count_objects(const struct dataplane *dp)
{
	size_t count = 0;

	for (size_t i = 0; i < FAKE_MAX; i++)
		count += dp->links[i].owned + !!dp->sessions[i].local.id +
			 !!dp->tunnels[i].id + !!dp->pws[i].id +
			 !!dp->macs[i].key.ifindex + !!dp->transits[i].label +
			 !!dp->policers[i].label;
	return count;
}

void dataplane_poll(struct dataplane *dp, struct dataplane_user *user)
{
	if (dp->module_changed)
		user->module(user);
	dp->module_changed = false;
	if (!dp->changed)
		return;
	dp->changed = false;

	user->listing(user, false);
	for_each_slot(link, dp->links)
		if (link->ifindex)
			user->link(user, link);
	for (int i = 0; i < N_FAMILIES; i++) {
		struct prefix host = prefix_of_host(&dp->addresses[i]);

		if (host.addr.family)
			user->address(user, 1, &host, true);
	}
	for (int i = 0; i < FAKE_MAX; i++)
		if (dp->link_addresses[i].addr.family)
			user->address(user, i, &dp->link_addresses[i], true);
	user->listing(user, true);
	user->route(user, NULL);
}

const char *dataplane_error(const struct dataplane *dp)
{
	return "no, thanks";
}

static struct link_info *add_owned(struct dataplane *dp, const char *name,
				   enum link_kind kind)
{
	struct link_info *link;

	assert_null(fake_link(dp, name));
	link = fake_add_link(dp, name);
	link->kind = kind;
	link->owned = true;
	return link;
}

int dataplane_add_service(struct dataplane *dp, const char *name,
			  enum service_type type, uint32_t mtu)
{
	if (!dp->module)
		return -EOPNOTSUPP;
	add_owned(dp, name, LINK_SERVICE)->mtu = mtu;
	fake_link(dp, name)->type = type;
	return 0;
}

int dataplane_add_vlan(struct dataplane *dp, const char *name,
		       const struct vlan_key *vlan)
{
	add_owned(dp, name, LINK_VLAN)->vlan = *vlan;
	return 0;
}

int dataplane_del_link(struct dataplane *dp, int ifindex)
{
	dataplane_del_macs(dp, &(struct mac_key){ .ifindex = ifindex },
			   MACS_STATIC);
	for_each_slot(lan, dp->lans)
		if (lan->ifindex == ifindex)
			memset(lan, 0, sizeof(*lan));
	for_each_slot(link, dp->links)
		if (link->master == ifindex)
			dataplane_set_master(dp, link->ifindex, 0);
	for_each_slot(pw, dp->pws)
		if (pw->ifindex == ifindex)
			replace_pw(dp, pw, &(struct pw_spec){});
	for_each_slot(rule, dp->policers)
		if (rule->ifindex == ifindex)
			*rule = (struct fake_rule){};
	memset(link_at(dp, ifindex), 0, sizeof(struct link_info));
	dp->changed = true;
	return 0;
}

int dataplane_del_links(struct dataplane *dp, const int *ifindexes,
			size_t count)
{
	while (count--)
		dataplane_del_link(dp, ifindexes[count]);
	return 0;
}

int dataplane_set_up(struct dataplane *dp, int ifindex)
{
	link_at(dp, ifindex)->up = true;
	dp->changed = true;
	return 0;
}

int dataplane_set_mtu(struct dataplane *dp, int ifindex, uint32_t mtu)
{
	link_at(dp, ifindex)->mtu = mtu;
	dp->changed = true;
	return 0;
}

int dataplane_set_master(struct dataplane *dp, int ifindex, int master)
{
	struct mac_key behind = { .ifindex = link_at(dp, ifindex)->master,
				  .port = ifindex };

	dataplane_del_macs(dp, &behind, MACS_STATIC);
	link_at(dp, ifindex)->master = master;
	link_at(dp, ifindex)->attached = master;
	dp->changed = true;
	return 0;
}

int dataplane_add_session(struct dataplane *dp,
			  const struct pw_session *session, int *ifindex)
{
	struct link_info *link;

	if (dp->refuse_sessions)
		return -EPROTONOSUPPORT;
	link = fake_add_link(dp, textf("l2tp%08x", session->local.id).s);
	link->up = false;
	dp->sessions[link - dp->links] = *session;
	*ifindex = link->ifindex;
	return 0;
}

static void end_session(struct dataplane *dp, struct pw_session *session)
{
	int ifindex = dp->links[session - dp->sessions].ifindex;

	for_each_slot(tunnel, dp->tunnels)
		if (tunnel->ifindex == ifindex)
			tunnel->ifindex = 0;
	dataplane_del_link(dp, ifindex);
	memset(session, 0, sizeof(*session));
}

void dataplane_del_session(struct dataplane *dp,
			   const struct pw_session *session)
{
	for_each_slot(slot, dp->sessions)
		if (slot->local.id && slot->local.id == session->local.id)
			end_session(dp, slot);
}

void fake_close_connection(struct dataplane *dp, uint32_t connection)
{
	for_each_slot(slot, dp->sessions)
		if (slot->local.id &&
		    (!connection || slot->local.connection == connection))
			end_session(dp, slot);
}

const struct pw_session *fake_session(struct dataplane *dp,
				      const struct tunnel_spec *tunnel)
{
	const struct link_info *link = tunnel->id && tunnel->ifindex ?
					       link_at(dp, tunnel->ifindex) :
					       NULL;

	return link && link->up ? &dp->sessions[link - dp->links] : NULL;
}

bool dataplane_has_module(const struct dataplane *dp)
{
	return dp->module;
}

void dataplane_flush(struct dataplane *dp)
{
	memset(dp->tunnels, 0, sizeof(dp->tunnels));
	memset(dp->pws, 0, sizeof(dp->pws));
	memset(dp->transits, 0, sizeof(dp->transits));
}

int dataplane_add_core(struct dataplane *dp, int ifindex)
{
	return 0;
}

static struct tunnel_spec *tunnel_slot(struct dataplane *dp, uint32_t id)
{
	for_each_slot(tunnel, dp->tunnels)
		if (tunnel->id == id)
			return tunnel;
	return NULL;
}

static struct pw_spec *pw_slot(struct dataplane *dp, uint32_t id)
{
	for_each_slot(pw, dp->pws)
		if (pw->id == id)
			return pw;
	return NULL;
}

static bool is_bare(struct dataplane *dp, uint32_t tunnel)
{
	return tunnel_slot(dp, tunnel)->transport == L2VPN_TRANSPORT_DEVICE;
}

static bool suits(struct dataplane *dp, uint32_t tunnel, uint32_t label)
{
	return is_bare(dp, tunnel) ? label == LABEL_NONE :
				     label >= LABEL_MIN && label <= LABEL_MAX;
}

int dataplane_set_tunnel(struct dataplane *dp, const struct tunnel_spec *spec)
{
	dp->tunnel_requests++;
	if (dp->module)
		*(tunnel_slot(dp, spec->id) ?: tunnel_slot(dp, 0)) = *spec;
	return dp->module ? 0 : -ENOENT;
}

int dataplane_get_paths(struct dataplane *dp, uint32_t tunnel,
			struct paths *paths)
{
	*paths = (struct paths){
		.error = dp->route ? L2VPN_PATH_ERROR_NONE :
				     L2VPN_PATH_ERROR_NO_ROUTE,
		.count = dp->route,
		.path[0] = { .ifindex = FAKE_CORE, .mtu = 9000 },
	};
	return tunnel_slot(dp, tunnel) ? 0 : -ENOENT;
}

int dataplane_set_pw(struct dataplane *dp, const struct pw_spec *spec,
		     bool restart_sequence)
{
	struct pw_spec *slot = pw_slot(dp, spec->id);
	enum service_type type;

	dp->pw_requests++;
	dp->sequence_restarts += restart_sequence;
	if (dp->refuse_pws || !tunnel_slot(dp, spec->tunnel))
		return -EINVAL;

	type = link_at(dp, spec->ifindex)->type;

	/* What the module would refuse, the daemon should never ask. */
	for_each_slot(pw, dp->pws)
		assert_false(pw->id && pw != slot &&
			     ((pw->ifindex == spec->ifindex &&
			       type == SERVICE_VPWS && pw->enabled &&
			       spec->enabled) ||
			      (pw->local_label == spec->local_label &&
			       pw->local_label != LABEL_NONE)));
	assert_true(!spec->enabled ||
		    (suits(dp, spec->tunnel, spec->remote_label) &&
		     (type == SERVICE_IPLS ?
			      spec->local_label == LABEL_NONE :
			      suits(dp, spec->tunnel, spec->local_label))));
	assert_false(is_bare(dp, spec->tunnel) && spec->control_word);
	replace_pw(dp, slot ?: pw_slot(dp, 0), spec);
	return 0;
}

int dataplane_set_splice(struct dataplane *dp, const struct pw_spec *spec)
{
	struct pw_spec *slot = pw_slot(dp, spec->id);

	dp->pw_requests++;
	if (!tunnel_slot(dp, spec->tunnel) ||
	    (spec->enabled && !tunnel_slot(dp, spec->out_tunnel)))
		return -ENOENT;
	for_each_slot(pw, dp->pws)
		assert_false(pw->id && pw != slot &&
			     pw->local_label == spec->local_label &&
			     (pw->tunnel == spec->tunnel ||
			      !is_bare(dp, spec->tunnel)));
	assert_true(suits(dp, spec->tunnel, spec->local_label));
	assert_true(!spec->enabled ||
		    suits(dp, spec->out_tunnel, spec->remote_label));
	replace_pw(dp, slot ?: pw_slot(dp, 0), spec);
	return 0;
}

int dataplane_delete(struct dataplane *dp, enum dataplane_object kind,
		     uint32_t id)
{
	struct pw_spec *gone = kind >= OBJECT_PW ? pw_slot(dp, id) : NULL;

	if (gone) {
		dataplane_del_macs(dp,
				   &(struct mac_key){ .ifindex = gone->ifindex,
						      .pw = id },
				   MACS_STATIC);
		replace_pw(dp, gone, &(struct pw_spec){});
	}
	if (kind == OBJECT_TUNNEL && tunnel_slot(dp, id)) {
		for_each_slot(pw, dp->pws)
			assert_false(pw->tunnel == id || pw->out_tunnel == id);
		tunnel_slot(dp, id)->id = 0;
	}
	return 0;
}

void dataplane_poll_stations(struct dataplane *dp, struct dataplane_user *user)
{
}

int dataplane_set_lan(struct dataplane *dp, const struct lan_spec *spec)
{
	struct lan_spec *slot = NULL;

	for_each_slot(lan, dp->lans)
		if (lan->ifindex == spec->ifindex || (!lan->ifindex && !slot))
			slot = lan;
	assert_non_null(slot);
	dp->outages += slot->local_label &&
		       slot->local_label != spec->local_label;
	memcpy(slot, spec, sizeof(*spec));
	return 0;
}

const struct mac_spec *fake_mac(struct dataplane *dp, const char *mac)
{
	for_each_slot(entry, dp->macs)
		if (entry->key.ifindex &&
		    !strcmp(mac_text(&entry->key.mac).s, mac))
			return entry;
	return NULL;
}

/* In a VPLS, an entry with a label stands for one that was learned. */
int dataplane_del_macs(struct dataplane *dp, const struct mac_key *key,
		       unsigned int flags)
{
	bool one = mac_is_station(&key->mac);
	int err = one ? -ENOENT : 0;

	for_each_slot(entry, dp->macs) {
		bool there = (!key->port && !key->pw) ||
			     (entry->key.port == key->port &&
			      entry->key.pw == key->pw);

		if (key->ifindex && entry->key.ifindex == key->ifindex &&
		    there == !(flags & MACS_OTHERS) &&
		    (!one || same_bytes(&entry->key.mac, &key->mac)) &&
		    (entry->label || flags & MACS_STATIC)) {
			memset(entry, 0, sizeof(*entry));
			dp->outages++;
			err = 0;
		}
	}
	return err;
}

int dataplane_set_mac(struct dataplane *dp, const struct mac_spec *spec)
{
	const struct mac_key *key = &spec->key;
	struct mac_spec *slot = NULL;

	if (!dp->module ||
	    (key->pw ? !pw_slot(dp, key->pw) :
		       link_at(dp, key->port)->master != key->ifindex))
		return -ENODEV;
	for_each_slot(entry, dp->macs)
		if ((entry->key.ifindex == key->ifindex &&
		     same_bytes(&entry->key.mac, &key->mac)) ||
		    (!entry->key.ifindex && !slot))
			slot = entry;
	if (!slot)
		return -ENOMEM;
	dp->outages += slot->key.ifindex && slot->label != spec->label;
	*slot = *spec;
	slot->addresses = dp->mac_addresses[slot - dp->macs];
	for (size_t i = 0; i < spec->count; i++)
		dp->mac_addresses[slot - dp->macs][i] = spec->addresses[i];
	return 0;
}

int dataplane_get_macs(struct dataplane *dp, int ifindex, mac_entry_fn *fn,
		       void *ctx)
{
	for_each_slot(entry, dp->macs)
		if (entry->key.ifindex == ifindex)
			fn(ctx, entry, true, 0);
	return 0;
}

int dataplane_get_lan(struct dataplane *dp, int ifindex,
		      struct lan_counters *counters)
{
	for_each_slot(lan, dp->lans)
		if (lan->ifindex == ifindex)
			counters->local_label = lan->local_label;
	return 0;
}

void dataplane_list(struct dataplane *dp, struct inventory *inventory)
{
	for_each_slot(tunnel, dp->tunnels)
		if (tunnel->id)
			inventory->tunnel(inventory, tunnel);
	for_each_slot(pw, dp->pws)
		if (pw->id)
			inventory->pw(inventory, pw);
	for_each_slot(rule, dp->transits)
		if (rule->label)
			inventory->transit(
				inventory, rule->label,
				&(struct hops){
					1,
					{ { .label = (uint32_t)
							     rule->value } } });
}

int dataplane_set_lease(struct dataplane *dp, uint32_t seconds)
{
	dp->lease = seconds;
	return 0;
}

void dataplane_poll_channels(struct dataplane *dp, struct dataplane_user *user)
{
}

int dataplane_send_on_channel(struct dataplane *dp, uint32_t pw,
			      const struct buf *packet)
{
	if (!pw_slot(dp, pw) || !pw_slot(dp, pw)->channel)
		return -EINVAL;
	buf_u32(&dp->channel, pw);
	buf_u16(&dp->channel, (uint16_t)packet->len);
	buf_put(&dp->channel, packet->data, packet->len);
	return 0;
}

int dataplane_send_to_ce(struct dataplane *dp, const struct ce_message *msg)
{
	buf_printf(&dp->sent, "%s %s %s", link_at(dp, msg->port)->name.s,
		   msg->answer ? "tell" : "ask", addr_text(&msg->address).s);
	if (msg->sender_address.family)
		buf_printf(&dp->sent, " as %s %s",
			   addr_text(&msg->sender_address).s,
			   mac_text(&msg->sender_mac).s);
	buf_printf(&dp->sent, "\n");
	return 0;
}
