// SPDX-License-Identifier: GPL-2.0
/* The module's generic netlink family. */

#include "dataplane/private.h"

#include <errno.h>
#include <linux/genetlink.h>

#include "lib/label.h"

/* Every attribute set starts with the u32 that names the object. */
#define ATTR_KEY 1

static const struct {
	uint8_t get, del, del_ntf;
} objects[] = {
	[OBJECT_CORE] = { L2VPN_CMD_CORE_GET, L2VPN_CMD_CORE_DEL,
			  L2VPN_CMD_CORE_DEL_NTF },
	[OBJECT_TUNNEL] = { L2VPN_CMD_TUNNEL_GET, L2VPN_CMD_TUNNEL_DEL,
			    L2VPN_CMD_TUNNEL_DEL_NTF },
	[OBJECT_PW] = { L2VPN_CMD_PW_GET, L2VPN_CMD_PW_DEL,
			L2VPN_CMD_PW_DEL_NTF },
	[OBJECT_SPLICE] = { L2VPN_CMD_SPLICE_GET, L2VPN_CMD_SPLICE_DEL,
			    L2VPN_CMD_SPLICE_DEL_NTF },
};

static const char *const drop_names[L2VPN_A_DROP_MAX + 1] = {
	[L2VPN_A_DROP_PW_DOWN] = "pw-down",
	[L2VPN_A_DROP_NO_PATH] = "no-path",
	[L2VPN_A_DROP_CORE_MTU] = "core-mtu",
	[L2VPN_A_DROP_CORE_TX] = "core-tx",
	[L2VPN_A_DROP_AC_DOWN] = "ac-down",
	[L2VPN_A_DROP_AC_MTU] = "ac-mtu",
	[L2VPN_A_DROP_AC_TX] = "ac-tx",
	[L2VPN_A_DROP_PAUSE] = "pause",
	[L2VPN_A_DROP_TRUNCATED] = "truncated",
	[L2VPN_A_DROP_LABEL_STACK] = "label-stack",
	[L2VPN_A_DROP_CONTROL_WORD] = "control-word",
	[L2VPN_A_DROP_ASSOCIATED_CHANNEL] = "associated-channel",
	[L2VPN_A_DROP_FRAGMENT] = "fragment",
	[L2VPN_A_DROP_OUT_OF_ORDER] = "out-of-order",
	[L2VPN_A_DROP_MISSING_TAG] = "missing-tag",
	[L2VPN_A_DROP_NOT_IP] = "not-ip",
	[L2VPN_A_DROP_WRONG_SOURCE] = "wrong-source",
	[L2VPN_A_DROP_OFFLOAD] = "offload",
	[L2VPN_A_DROP_NO_MEMORY] = "no-memory",
	[L2VPN_A_DROP_UNKNOWN_LABEL] = "unknown-label",
	[L2VPN_A_DROP_NOT_CORE] = "not-core",
	[L2VPN_A_DROP_FILTERED] = "filtered",
	[L2VPN_A_DROP_BAD_SOURCE] = "bad-source",
	[L2VPN_A_DROP_FLOOD_RATE] = "flood-rate",
	[L2VPN_A_DROP_UNKNOWN_UNICAST] = "unknown-unicast",
	[L2VPN_A_DROP_SPOOFED] = "spoofed",
	[L2VPN_A_DROP_DISCOVERY_RATE] = "discovery-rate",
	[L2VPN_A_DROP_TTL_EXPIRED] = "ttl-expired",
	[L2VPN_A_DROP_NESTING] = "nesting",
};

struct nlmsghdr *generic_start(struct dataplane *dp, uint16_t family,
			       uint8_t cmd, uint16_t flags)
{
	struct nlmsghdr *nlh = nl_start(dp, family, flags, GENL_HDRLEN);
	struct genlmsghdr *genl = mnl_nlmsg_get_payload(nlh);

	genl->cmd = cmd;
	genl->version = L2VPN_FAMILY_VERSION;
	return nlh;
}

struct nlmsghdr *module_start(struct dataplane *dp, uint8_t cmd, uint32_t key)
{
	struct nlmsghdr *nlh = generic_start(dp, dp->family, cmd, 0);

	if (key)
		mnl_attr_put_u32(nlh, ATTR_KEY, key);
	return nlh;
}

int module_request(struct dataplane *dp, mnl_cb_t callback, void *data)
{
	if (dp->family)
		return nl_request(dp, dp->generic, callback, data);
	dp->error = textf("the l2vpn module is not loaded");
	return -ENOENT;
}

/* Sends the set request that was built, and if need be turns it into @new. */
static int set_or_create(struct dataplane *dp, uint8_t new)
{
	struct nlmsghdr *nlh = (void *)dp->request;
	struct genlmsghdr *genl = mnl_nlmsg_get_payload(nlh);
	int err = module_request(dp, NULL, NULL);

	if (err != -ENOENT)
		return err;
	genl->cmd = new;
	nlh->nlmsg_seq = ++dp->sequence;
	return module_request(dp, NULL, NULL);
}

struct family {
	uint16_t id;
	uint32_t groups[3]; /* the first three */
};

static int take_family(const struct nlmsghdr *nlh, void *data)
{
	const struct nlattr *tb[CTRL_ATTR_MAX + 1] = {};
	const struct nlattr *groups[4] = {};
	struct family *family = data;

	nl_parse(nlh, GENL_HDRLEN, tb, ARRAY_SIZE(tb));
	nl_parse_nest(tb[CTRL_ATTR_MCAST_GROUPS], groups, ARRAY_SIZE(groups));
	family->id = (uint16_t)nl_u32(tb[CTRL_ATTR_FAMILY_ID]);
	for (size_t i = 0; i < ARRAY_SIZE(family->groups); i++) {
		const struct nlattr *group[CTRL_ATTR_MCAST_GRP_MAX + 1] = {};

		nl_parse_nest(groups[i + 1], group, ARRAY_SIZE(group));
		family->groups[i] = nl_u32(group[CTRL_ATTR_MCAST_GRP_ID]);
	}
	return MNL_CB_OK;
}

static struct family look_up(struct dataplane *dp, const char *name)
{
	struct family family = {};

	mnl_attr_put_strz(generic_start(dp, GENL_ID_CTRL, CTRL_CMD_GETFAMILY,
					0),
			  CTRL_ATTR_FAMILY_NAME, name);
	nl_request(dp, dp->generic, take_family, &family);
	return family;
}

uint16_t generic_family(struct dataplane *dp, const char *name)
{
	return look_up(dp, name).id;
}

/* Subscribes to a family's groups, and returns its ID or 0. */
static uint16_t subscribe(struct dataplane *dp, const char *name)
{
	struct family family = look_up(dp, name);

	if (!family.id ||
	    mnl_socket_setsockopt(dp->generic_events, NETLINK_ADD_MEMBERSHIP,
				  &family.groups[0], sizeof(uint32_t)))
		return 0;
	if (family.groups[1])
		mnl_socket_setsockopt(dp->station_events,
				      NETLINK_ADD_MEMBERSHIP, &family.groups[1],
				      sizeof(uint32_t));
	if (family.groups[2])
		mnl_socket_setsockopt(dp->channel_events,
				      NETLINK_ADD_MEMBERSHIP, &family.groups[2],
				      sizeof(uint32_t));
	return family.id;
}

void module_find(struct dataplane *dp)
{
	dp->family = subscribe(dp, L2VPN_FAMILY_NAME);
}

int module_watch(struct dataplane *dp)
{
	if (!subscribe(dp, "nlctrl"))
		return -1;
	module_find(dp);
	return 0;
}

int module_event(const struct nlmsghdr *nlh, void *data)
{
	const struct genlmsghdr *genl = mnl_nlmsg_get_payload(nlh);
	const struct nlattr *tb[CTRL_ATTR_FAMILY_NAME + 1] = {};
	struct dataplane *dp = data;

	nl_parse(nlh, GENL_HDRLEN, tb, ARRAY_SIZE(tb));
	if (nlh->nlmsg_type == dp->family) {
		for (size_t kind = 0; kind < ARRAY_SIZE(objects); kind++)
			if (genl->cmd == objects[kind].del_ntf)
				dp->user->deleted(dp->user, kind,
						  nl_u32(tb[ATTR_KEY]));
		return MNL_CB_OK;
	}

	if (nlh->nlmsg_type != GENL_ID_CTRL ||
	    !nl_string_is(tb[CTRL_ATTR_FAMILY_NAME], L2VPN_FAMILY_NAME))
		return MNL_CB_OK;
	if (genl->cmd == CTRL_CMD_NEWFAMILY)
		module_find(dp);
	else if (genl->cmd == CTRL_CMD_DELFAMILY)
		dp->family = 0;
	dp->user->module(dp->user);
	return MNL_CB_OK;
}

bool dataplane_has_module(const struct dataplane *dp)
{
	return dp->family;
}

int dataplane_delete(struct dataplane *dp, enum dataplane_object kind,
		     uint32_t id)
{
	module_start(dp, objects[kind].del, id);
	return module_request(dp, NULL, NULL);
}

static int collect_key(const struct nlmsghdr *nlh, void *keys)
{
	const struct nlattr *tb[ATTR_KEY + 1] = {};

	nl_parse(nlh, GENL_HDRLEN, tb, ARRAY_SIZE(tb));
	buf_u32(keys, nl_u32(tb[ATTR_KEY]));
	return MNL_CB_OK;
}

void dataplane_flush(struct dataplane *dp)
{
	struct buf keys = {};

	for (int kind = OBJECT_SPLICE; kind >= OBJECT_CORE; kind--) {
		keys.len = 0;
		generic_start(dp, dp->family, objects[kind].get, NLM_F_DUMP);
		module_request(dp, collect_key, &keys);
		for (struct cursor c = cursor_of(keys.data, keys.len); c.left;)
			dataplane_delete(dp, kind, cursor_u32(&c));
	}
	buf_free(&keys);
	lans_flush(dp);
	transit_flush(dp);
}

int dataplane_add_core(struct dataplane *dp, int ifindex)
{
	int err;

	module_start(dp, L2VPN_CMD_CORE_NEW, (uint32_t)ifindex);
	err = module_request(dp, NULL, NULL);
	return err == -EEXIST ? 0 : err;
}

int dataplane_set_tunnel(struct dataplane *dp, const struct tunnel_spec *spec)
{
	struct nlmsghdr *nlh = module_start(dp, L2VPN_CMD_TUNNEL_SET, spec->id);

	mnl_attr_put_u32(nlh, L2VPN_A_TUNNEL_TRANSPORT, spec->transport);
	nl_put_addr(nlh, L2VPN_A_TUNNEL_PEER, &spec->peer);
	if (spec->source.family)
		nl_put_addr(nlh, L2VPN_A_TUNNEL_SOURCE, &spec->source);
	nl_put_flag(nlh, L2VPN_A_TUNNEL_UNLABELED, spec->unlabeled);
	nl_put_flag(nlh, L2VPN_A_TUNNEL_FRAGMENT, spec->fragment);
	nl_put_flag(nlh, L2VPN_A_TUNNEL_ACCESS, spec->access);
	if (spec->link)
		mnl_attr_put_u32(nlh, L2VPN_A_TUNNEL_LINK,
				 (uint32_t)spec->link);
	if (spec->ifindex)
		mnl_attr_put_u32(nlh, L2VPN_A_TUNNEL_IFINDEX,
				 (uint32_t)spec->ifindex);

	for (size_t i = 0; i < spec->hops.count; i++) {
		struct nlattr *nest =
			mnl_attr_nest_start(nlh, L2VPN_A_TUNNEL_HOP);
		const struct hop *hop = &spec->hops.hop[i];

		mnl_attr_put_u32(nlh, L2VPN_A_HOP_IFINDEX,
				 (uint32_t)hop->ifindex);
		nl_put_addr(nlh, L2VPN_A_HOP_GATEWAY, &hop->gateway);
		mnl_attr_put_u32(nlh, L2VPN_A_HOP_LABEL, hop->label);
		mnl_attr_nest_end(nlh, nest);
	}
	return set_or_create(dp, L2VPN_CMD_TUNNEL_NEW);
}

static int take_path_attr(const struct nlattr *attr, void *data)
{
	struct path *path = data;

	switch (mnl_attr_get_type(attr)) {
	case L2VPN_A_HOP_IFINDEX:
		path->ifindex = (int)nl_u32(attr);
		break;
	case L2VPN_A_HOP_GATEWAY:
		path->gateway = nl_addr(attr);
		break;
	case L2VPN_A_HOP_LABEL:
		if (path->n_labels < ARRAY_SIZE(path->labels))
			path->labels[path->n_labels++] = nl_u32(attr);
		break;
	case L2VPN_A_HOP_MTU:
		path->mtu = nl_u32(attr);
		break;
	}
	return MNL_CB_OK;
}

static int take_tunnel_attr(const struct nlattr *attr, void *data)
{
	struct paths *paths = data;

	if (mnl_attr_get_type(attr) == L2VPN_A_TUNNEL_PATH_ERROR)
		paths->error = nl_u32(attr);
	else if (mnl_attr_get_type(attr) == L2VPN_A_TUNNEL_PATH &&
		 paths->count < ARRAY_SIZE(paths->path))
		mnl_attr_parse_nested(attr, take_path_attr,
				      &paths->path[paths->count++]);
	return MNL_CB_OK;
}

static int take_tunnel(const struct nlmsghdr *nlh, void *paths)
{
	return mnl_attr_parse(nlh, GENL_HDRLEN, take_tunnel_attr, paths);
}

int dataplane_get_paths(struct dataplane *dp, uint32_t tunnel,
			struct paths *paths)
{
	memset(paths, 0, sizeof(*paths));
	module_start(dp, L2VPN_CMD_TUNNEL_GET, tunnel);
	return module_request(dp, take_tunnel, paths);
}

int dataplane_set_pw(struct dataplane *dp, const struct pw_spec *spec,
		     bool restart_sequence)
{
	struct nlmsghdr *nlh = module_start(dp, L2VPN_CMD_PW_SET, spec->id);

	mnl_attr_put_u32(nlh, L2VPN_A_PW_IFINDEX, (uint32_t)spec->ifindex);
	mnl_attr_put_u32(nlh, L2VPN_A_PW_TUNNEL_ID, spec->tunnel);
	if (spec->local_label != LABEL_NONE)
		mnl_attr_put_u32(nlh, L2VPN_A_PW_LOCAL_LABEL,
				 spec->local_label);
	if (spec->remote_label != LABEL_NONE)
		mnl_attr_put_u32(nlh, L2VPN_A_PW_REMOTE_LABEL,
				 spec->remote_label);
	if (spec->tag != PW_TAG_NONE)
		mnl_attr_put_u16(nlh, L2VPN_A_PW_VLAN_ID, (uint16_t)spec->tag);
	if (restart_sequence)
		mnl_attr_put_u16(nlh, L2VPN_A_PW_TX_SEQUENCE, 1);
	mnl_attr_put_u32(nlh, L2VPN_A_PW_PAYLOAD,
			 spec->ip ? L2VPN_PAYLOAD_IP : L2VPN_PAYLOAD_ETHERNET);
	mnl_attr_put_u8(nlh, L2VPN_A_PW_TTL, spec->ttl);
	mnl_attr_put_u8(nlh, L2VPN_A_PW_TRAFFIC_CLASS, spec->traffic_class);
	nl_put_flag(nlh, L2VPN_A_PW_ENABLED, spec->enabled);
	nl_put_flag(nlh, L2VPN_A_PW_SPOKE, spec->spoke);
	nl_put_flag(nlh, L2VPN_A_PW_CONTROL_WORD, spec->control_word);
	nl_put_flag(nlh, L2VPN_A_PW_SEQUENCING, spec->sequencing);
	nl_put_flag(nlh, L2VPN_A_PW_FLOW_LABEL_TX, spec->flow_label_tx);
	nl_put_flag(nlh, L2VPN_A_PW_FLOW_LABEL_RX, spec->flow_label_rx);
	nl_put_flag(nlh, L2VPN_A_PW_CHANNEL, spec->channel);
	nl_put_flag(nlh, L2VPN_A_PW_LEASED, spec->leased);
	mnl_attr_put(nlh, L2VPN_A_PW_COOKIE, sizeof(spec->cookie),
		     &spec->cookie);
	return set_or_create(dp, L2VPN_CMD_PW_NEW);
}

int dataplane_set_lease(struct dataplane *dp, uint32_t seconds)
{
	mnl_attr_put_u32(module_start(dp, L2VPN_CMD_LEASE_SET, 0),
			 L2VPN_A_LEASE_SECONDS, seconds);
	return module_request(dp, NULL, NULL);
}

int dataplane_send_on_channel(struct dataplane *dp, uint32_t pw,
			      const struct buf *packet)
{
	mnl_attr_put(module_start(dp, L2VPN_CMD_CHANNEL_SEND, pw),
		     L2VPN_A_CHANNEL_DATA, packet->len, packet->data);
	return module_request(dp, NULL, NULL);
}

int channel_event(const struct nlmsghdr *nlh, void *data)
{
	const struct nlattr *tb[L2VPN_A_CHANNEL_MAX + 1] = {};
	const struct dataplane *dp = data;

	nl_parse(nlh, GENL_HDRLEN, tb, ARRAY_SIZE(tb));
	if (nlh->nlmsg_type == dp->family && tb[L2VPN_A_CHANNEL_DATA])
		dp->user->channel(dp->user, nl_u32(tb[L2VPN_A_CHANNEL_PW_ID]),
				  cursor_of(mnl_attr_get_payload(
						    tb[L2VPN_A_CHANNEL_DATA]),
					    mnl_attr_get_payload_len(
						    tb[L2VPN_A_CHANNEL_DATA])));
	return MNL_CB_OK;
}

static int take_counters(const struct nlmsghdr *nlh, void *data)
{
	const struct nlattr *tb[L2VPN_A_PW_MAX + 1] = {};
	struct pw_counters *counters = data;

	nl_parse(nlh, GENL_HDRLEN, tb, ARRAY_SIZE(tb));
	counters->rx_packets = nl_u64(tb[L2VPN_A_PW_RX_PACKETS]);
	counters->rx_bytes = nl_u64(tb[L2VPN_A_PW_RX_BYTES]);
	counters->tx_packets = nl_u64(tb[L2VPN_A_PW_TX_PACKETS]);
	counters->tx_bytes = nl_u64(tb[L2VPN_A_PW_TX_BYTES]);
	return MNL_CB_OK;
}

int dataplane_get_counters(struct dataplane *dp, uint32_t pw,
			   struct pw_counters *counters)
{
	module_start(dp, L2VPN_CMD_PW_GET, pw);
	return module_request(dp, take_counters, counters);
}

int dataplane_set_splice(struct dataplane *dp, const struct pw_spec *spec)
{
	struct nlmsghdr *nlh = module_start(dp, L2VPN_CMD_SPLICE_SET, spec->id);

	if (spec->local_label != LABEL_NONE)
		mnl_attr_put_u32(nlh, L2VPN_A_SPLICE_LOCAL_LABEL,
				 spec->local_label);
	mnl_attr_put_u32(nlh, L2VPN_A_SPLICE_IN_TUNNEL_ID, spec->tunnel);
	if (spec->enabled && spec->remote_label != LABEL_NONE)
		mnl_attr_put_u32(nlh, L2VPN_A_SPLICE_REMOTE_LABEL,
				 spec->remote_label);
	if (spec->enabled)
		mnl_attr_put_u32(nlh, L2VPN_A_SPLICE_OUT_TUNNEL_ID,
				 spec->out_tunnel);
	nl_put_flag(nlh, L2VPN_A_SPLICE_CONTROL_WORD, spec->control_word);
	mnl_attr_put_u8(nlh, L2VPN_A_SPLICE_TTL, spec->ttl);
	mnl_attr_put_u8(nlh, L2VPN_A_SPLICE_TRAFFIC_CLASS, spec->traffic_class);
	nl_put_flag(nlh, L2VPN_A_SPLICE_LEASED, spec->leased);
	mnl_attr_put(nlh, L2VPN_A_SPLICE_COOKIE, sizeof(spec->cookie),
		     &spec->cookie);
	return set_or_create(dp, L2VPN_CMD_SPLICE_NEW);
}

static int take_splice_counters(const struct nlmsghdr *nlh, void *data)
{
	const struct nlattr *tb[L2VPN_A_SPLICE_MAX + 1] = {};
	struct pw_counters *counters = data;

	nl_parse(nlh, GENL_HDRLEN, tb, ARRAY_SIZE(tb));
	counters->rx_packets = nl_u64(tb[L2VPN_A_SPLICE_PACKETS]);
	counters->rx_bytes = nl_u64(tb[L2VPN_A_SPLICE_BYTES]);
	return MNL_CB_OK;
}

int dataplane_get_splice_counters(struct dataplane *dp, uint32_t splice,
				  struct pw_counters *counters)
{
	module_start(dp, L2VPN_CMD_SPLICE_GET, splice);
	return module_request(dp, take_splice_counters, counters);
}

struct drop_query {
	drop_counter_fn *fn;
	void *ctx;
};

static int take_drops(const struct nlmsghdr *nlh, void *data)
{
	const struct nlattr *tb[L2VPN_A_STATS_MAX + 1] = {};
	const struct nlattr *drops[L2VPN_A_DROP_MAX + 1] = {};
	const struct drop_query *query = data;

	nl_parse(nlh, GENL_HDRLEN, tb, ARRAY_SIZE(tb));
	nl_parse_nest(tb[L2VPN_A_STATS_DROPS], drops, ARRAY_SIZE(drops));
	for (size_t i = 0; i < ARRAY_SIZE(drops); i++)
		if (drop_names[i])
			query->fn(query->ctx, drop_names[i], nl_u64(drops[i]));
	return MNL_CB_OK;
}

int dataplane_get_drops(struct dataplane *dp, int ifindex, drop_counter_fn *fn,
			void *ctx)
{
	module_start(dp, L2VPN_CMD_STATS_GET, (uint32_t)ifindex);
	return module_request(dp, take_drops, &(struct drop_query){ fn, ctx });
}
