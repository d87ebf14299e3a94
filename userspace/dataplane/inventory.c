// SPDX-License-Identifier: GPL-2.0
/* What an earlier run has left in the kernel. */

#include "dataplane/private.h"

#include <linux/genetlink.h>

#include "lib/label.h"

static uint32_t label_of(const struct nlattr *attr)
{
	return attr ? nl_u32(attr) : LABEL_NONE;
}

static struct cookie cookie_of(const struct nlattr *attr)
{
	struct cookie cookie = {};

	if (attr && mnl_attr_get_payload_len(attr) == sizeof(cookie))
		memcpy(&cookie, mnl_attr_get_payload(attr), sizeof(cookie));
	return cookie;
}

static int take_core(const struct nlmsghdr *nlh, void *data)
{
	const struct nlattr *tb[L2VPN_A_CORE_MAX + 1] = {};
	struct inventory *inventory = data;

	nl_parse(nlh, GENL_HDRLEN, tb, ARRAY_SIZE(tb));
	inventory->core(inventory, (int)nl_u32(tb[L2VPN_A_CORE_IFINDEX]));
	return MNL_CB_OK;
}

static int take_hop(const struct nlattr *attr, void *data)
{
	const struct nlattr *tb[L2VPN_A_HOP_MAX + 1] = {};
	struct hops *hops = data;
	struct hop *hop;

	if (mnl_attr_get_type(attr) != L2VPN_A_TUNNEL_HOP ||
	    hops->count == L2VPN_MAX_HOPS)
		return MNL_CB_OK;
	nl_parse_nest(attr, tb, ARRAY_SIZE(tb));
	hop = &hops->hop[hops->count++];
	hop->gateway = nl_addr(tb[L2VPN_A_HOP_GATEWAY]);
	hop->ifindex = (int)nl_u32(tb[L2VPN_A_HOP_IFINDEX]);
	hop->label = nl_u32(tb[L2VPN_A_HOP_LABEL]);
	return MNL_CB_OK;
}

static int take_tunnel(const struct nlmsghdr *nlh, void *data)
{
	const struct nlattr *tb[L2VPN_A_TUNNEL_MAX + 1] = {};
	struct inventory *inventory = data;
	struct tunnel_spec spec;

	nl_parse(nlh, GENL_HDRLEN, tb, ARRAY_SIZE(tb));
	memset(&spec, 0, sizeof(spec));
	spec.id = nl_u32(tb[L2VPN_A_TUNNEL_ID]);
	spec.transport = nl_u32(tb[L2VPN_A_TUNNEL_TRANSPORT]);
	spec.peer = nl_addr(tb[L2VPN_A_TUNNEL_PEER]);
	spec.source = nl_addr(tb[L2VPN_A_TUNNEL_SOURCE]);
	spec.unlabeled = tb[L2VPN_A_TUNNEL_UNLABELED];
	spec.fragment = tb[L2VPN_A_TUNNEL_FRAGMENT];
	spec.link = (int)nl_u32(tb[L2VPN_A_TUNNEL_LINK]);
	spec.access = tb[L2VPN_A_TUNNEL_ACCESS];
	mnl_attr_parse(nlh, GENL_HDRLEN, take_hop, &spec.hops);
	inventory->tunnel(inventory, &spec);
	return MNL_CB_OK;
}

static int take_pw(const struct nlmsghdr *nlh, void *data)
{
	const struct nlattr *tb[L2VPN_A_PW_MAX + 1] = {};
	struct inventory *inventory = data;

	nl_parse(nlh, GENL_HDRLEN, tb, ARRAY_SIZE(tb));
	inventory->pw(
		inventory,
		&(struct pw_spec){
			.id = nl_u32(tb[L2VPN_A_PW_ID]),
			.tunnel = nl_u32(tb[L2VPN_A_PW_TUNNEL_ID]),
			.ifindex = (int)nl_u32(tb[L2VPN_A_PW_IFINDEX]),
			.local_label = label_of(tb[L2VPN_A_PW_LOCAL_LABEL]),
			.remote_label = label_of(tb[L2VPN_A_PW_REMOTE_LABEL]),
			.cookie = cookie_of(tb[L2VPN_A_PW_COOKIE]),
			.enabled = tb[L2VPN_A_PW_ENABLED],
		});
	return MNL_CB_OK;
}

static int take_splice(const struct nlmsghdr *nlh, void *data)
{
	const struct nlattr *tb[L2VPN_A_SPLICE_MAX + 1] = {};
	struct inventory *inventory = data;

	nl_parse(nlh, GENL_HDRLEN, tb, ARRAY_SIZE(tb));
	inventory->pw(
		inventory,
		&(struct pw_spec){
			.id = nl_u32(tb[L2VPN_A_SPLICE_ID]),
			.tunnel = nl_u32(tb[L2VPN_A_SPLICE_IN_TUNNEL_ID]),
			.out_tunnel = nl_u32(tb[L2VPN_A_SPLICE_OUT_TUNNEL_ID]),
			.local_label = label_of(tb[L2VPN_A_SPLICE_LOCAL_LABEL]),
			.remote_label =
				label_of(tb[L2VPN_A_SPLICE_REMOTE_LABEL]),
			.cookie = cookie_of(tb[L2VPN_A_SPLICE_COOKIE]),
			.enabled = tb[L2VPN_A_SPLICE_OUT_TUNNEL_ID],
		});
	return MNL_CB_OK;
}

static void list(struct dataplane *dp, uint8_t cmd, mnl_cb_t callback,
		 struct inventory *inventory)
{
	module_start(dp, cmd, 0)->nlmsg_flags |= NLM_F_DUMP;
	module_request(dp, callback, inventory);
}

void dataplane_list(struct dataplane *dp, struct inventory *inventory)
{
	list(dp, L2VPN_CMD_CORE_GET, take_core, inventory);
	list(dp, L2VPN_CMD_TUNNEL_GET, take_tunnel, inventory);
	list(dp, L2VPN_CMD_PW_GET, take_pw, inventory);
	list(dp, L2VPN_CMD_SPLICE_GET, take_splice, inventory);
	transit_list(dp, inventory);
}
