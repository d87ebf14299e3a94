// SPDX-License-Identifier: GPL-2.0
/* Links and their addresses, over rtnetlink. */

#include "dataplane/private.h"

#include <linux/if.h>
#include <linux/if_ether.h>
#include <linux/rtnetlink.h>
#include <stdio.h>

#define VLAN_KIND "vlan"

/* The alias that marks a link as ours, also for the next run. */
#define OWNER_ALIAS "l2vpnd"

/* The link group that is deleted as one: "l2vp". */
#define DOOMED_GROUP 0x6c327670

static const char *const service_kinds[] = {
	[SERVICE_VPWS] = "pw",
	[SERVICE_VPLS] = "vpls",
	[SERVICE_IPLS] = "ipls",
};

static void parse_kind(const struct nlattr *const *tb, struct link_info *link)
{
	const struct nlattr *info[IFLA_INFO_MAX + 1] = {};
	const struct nlattr *vlan[IFLA_VLAN_MAX + 1] = {};

	nl_parse_nest(tb[IFLA_LINKINFO], info, ARRAY_SIZE(info));
	for (size_t type = 0; type < ARRAY_SIZE(service_kinds); type++) {
		if (link->master && nl_string_is(info[IFLA_INFO_SLAVE_KIND],
						 service_kinds[type]))
			link->attached = true;
		if (nl_string_is(info[IFLA_INFO_KIND], service_kinds[type])) {
			link->kind = LINK_SERVICE;
			link->type = type;
		}
	}
	if (!nl_string_is(info[IFLA_INFO_KIND], VLAN_KIND) ||
	    tb[IFLA_LINK_NETNSID])
		return;

	nl_parse_nest(info[IFLA_INFO_DATA], vlan, ARRAY_SIZE(vlan));
	if (nl_u32(vlan[IFLA_VLAN_PROTOCOL]) == htons(ETH_P_8021Q)) {
		link->kind = LINK_VLAN;
		link->vlan.parent = (int)nl_u32(tb[IFLA_LINK]);
		link->vlan.id = nl_u32(vlan[IFLA_VLAN_ID]);
	}
}

int link_event(const struct nlmsghdr *nlh, void *data)
{
	const struct ifinfomsg *ifi = mnl_nlmsg_get_payload(nlh);
	struct dataplane_user *user = ((struct dataplane *)data)->user;
	const struct nlattr *tb[IFLA_MAX + 1] = {};
	struct link_info link;

	/* A bridge speaks of its ports in messages of the same type. */
	if (ifi->ifi_family != AF_UNSPEC)
		return MNL_CB_OK;
	if (nlh->nlmsg_type == RTM_DELLINK) {
		user->link_gone(user, ifi->ifi_index);
		return MNL_CB_OK;
	}
	nl_parse(nlh, sizeof(*ifi), tb, ARRAY_SIZE(tb));
	if (!tb[IFLA_IFNAME] || !tb[IFLA_MTU])
		return MNL_CB_OK;

	memset(&link, 0, sizeof(link));
	link.ifindex = ifi->ifi_index;
	snprintf(link.name.s, sizeof(link.name.s), "%s",
		 mnl_attr_get_str(tb[IFLA_IFNAME]));
	link.mtu = nl_u32(tb[IFLA_MTU]);
	link.master = (int)nl_u32(tb[IFLA_MASTER]);
	link.up = ifi->ifi_flags & IFF_UP;
	link.carrier = ifi->ifi_flags & IFF_LOWER_UP;
	link.loopback = ifi->ifi_flags & IFF_LOOPBACK;
	link.multicast = ifi->ifi_flags & IFF_MULTICAST;
	link.owned = nl_string_is(tb[IFLA_IFALIAS], OWNER_ALIAS);
	parse_kind(tb, &link);
	user->link(user, &link);
	return MNL_CB_OK;
}

int address_event(const struct nlmsghdr *nlh, void *data)
{
	const struct ifaddrmsg *ifa = mnl_nlmsg_get_payload(nlh);
	struct dataplane_user *user = ((struct dataplane *)data)->user;
	const struct nlattr *tb[IFA_MAX + 1] = {};
	struct prefix address = { .len = ifa->ifa_prefixlen };

	nl_parse(nlh, sizeof(*ifa), tb, ARRAY_SIZE(tb));
	address.addr = nl_addr(tb[IFA_LOCAL] ? tb[IFA_LOCAL] : tb[IFA_ADDRESS]);
	if (address.addr.family && address.addr.family == ifa->ifa_family)
		user->address(user, (int)ifa->ifa_index, &address,
			      nlh->nlmsg_type == RTM_NEWADDR);
	return MNL_CB_OK;
}

int links_list(struct dataplane *dp)
{
	int err;

	nl_start(dp, RTM_GETLINK, NLM_F_DUMP, sizeof(struct ifinfomsg));
	err = nl_request(dp, dp->route, link_event, dp);
	if (err)
		return err;
	nl_start(dp, RTM_GETADDR, NLM_F_DUMP, sizeof(struct ifaddrmsg));
	return nl_request(dp, dp->route, address_event, dp);
}

static int collect_lan(const struct nlmsghdr *nlh, void *lans)
{
	const struct ifinfomsg *ifi = mnl_nlmsg_get_payload(nlh);
	const struct nlattr *tb[IFLA_MAX + 1] = {};
	struct link_info link = {};

	nl_parse(nlh, sizeof(*ifi), tb, ARRAY_SIZE(tb));
	parse_kind(tb, &link);
	if (link.kind == LINK_SERVICE && link.type != SERVICE_VPWS)
		buf_u32(lans, (uint32_t)ifi->ifi_index);
	return MNL_CB_OK;
}

void links_list_lans(struct dataplane *dp, struct buf *lans)
{
	nl_start(dp, RTM_GETLINK, NLM_F_DUMP, sizeof(struct ifinfomsg));
	nl_request(dp, dp->route, collect_lan, lans);
}

/* About the link with @ifindex, or else the one called @name. */
static struct nlmsghdr *link_request(struct dataplane *dp, uint16_t type,
				     int ifindex, const char *name)
{
	struct nlmsghdr *nlh = nl_start(
		dp, type, type == RTM_NEWLINK ? NLM_F_CREATE | NLM_F_EXCL : 0,
		sizeof(struct ifinfomsg));
	struct ifinfomsg *ifi = mnl_nlmsg_get_payload(nlh);

	ifi->ifi_index = ifindex;
	if (name)
		mnl_attr_put_strz(nlh, IFLA_IFNAME, name);
	return nlh;
}

static int set_up(struct dataplane *dp, int ifindex, const char *name)
{
	struct ifinfomsg *ifi = mnl_nlmsg_get_payload(
		link_request(dp, RTM_SETLINK, ifindex, name));

	ifi->ifi_flags = ifi->ifi_change = IFF_UP;
	return nl_request(dp, dp->route, NULL, NULL);
}

/* The host must not speak IPv6 to the customer. If that fails, it has none. */
void link_silence(struct dataplane *dp, const char *name)
{
	struct nlattr *spec, *inet6;
	struct nlmsghdr *nlh;

	nlh = link_request(dp, RTM_SETLINK, 0, name);
	spec = mnl_attr_nest_start(nlh, IFLA_AF_SPEC);
	inet6 = mnl_attr_nest_start(nlh, AF_INET6);
	mnl_attr_put_u8(nlh, IFLA_INET6_ADDR_GEN_MODE, IN6_ADDR_GEN_MODE_NONE);
	mnl_attr_nest_end(nlh, inet6);
	mnl_attr_nest_end(nlh, spec);
	nl_request(dp, dp->route, NULL, NULL);
}

/* Sends the request that creates @name, and finishes the link. */
static int create(struct dataplane *dp, const char *name)
{
	int err = nl_request(dp, dp->route, NULL, NULL);

	if (err)
		return err;

	link_silence(dp, name);
	mnl_attr_put_strz(link_request(dp, RTM_SETLINK, 0, name), IFLA_IFALIAS,
			  OWNER_ALIAS);
	err = nl_request(dp, dp->route, NULL, NULL);
	return err ? err : set_up(dp, 0, name);
}

int dataplane_add_service(struct dataplane *dp, const char *name,
			  enum service_type type, uint32_t mtu)
{
	struct nlmsghdr *nlh = link_request(dp, RTM_NEWLINK, 0, name);
	struct nlattr *info;

	mnl_attr_put_u32(nlh, IFLA_MTU, mtu);
	info = mnl_attr_nest_start(nlh, IFLA_LINKINFO);
	mnl_attr_put_strz(nlh, IFLA_INFO_KIND, service_kinds[type]);
	mnl_attr_nest_end(nlh, info);
	return create(dp, name);
}

/* Each priority maps to itself, which carries it over a tagged pseudowire. */
static void put_qos_map(struct nlmsghdr *nlh, uint16_t type)
{
	struct nlattr *nest = mnl_attr_nest_start(nlh, type);

	for (uint32_t priority = 1; priority <= 7; priority++) {
		struct ifla_vlan_qos_mapping mapping = { priority, priority };

		mnl_attr_put(nlh, IFLA_VLAN_QOS_MAPPING, sizeof(mapping),
			     &mapping);
	}
	mnl_attr_nest_end(nlh, nest);
}

int dataplane_add_vlan(struct dataplane *dp, const char *name,
		       const struct vlan_key *vlan)
{
	struct nlmsghdr *nlh = link_request(dp, RTM_NEWLINK, 0, name);
	struct nlattr *info, *data;

	mnl_attr_put_u32(nlh, IFLA_LINK, (uint32_t)vlan->parent);
	info = mnl_attr_nest_start(nlh, IFLA_LINKINFO);
	mnl_attr_put_strz(nlh, IFLA_INFO_KIND, VLAN_KIND);
	data = mnl_attr_nest_start(nlh, IFLA_INFO_DATA);
	mnl_attr_put_u16(nlh, IFLA_VLAN_ID, (uint16_t)vlan->id);
	put_qos_map(nlh, IFLA_VLAN_INGRESS_QOS);
	put_qos_map(nlh, IFLA_VLAN_EGRESS_QOS);
	mnl_attr_nest_end(nlh, data);
	mnl_attr_nest_end(nlh, info);
	return create(dp, name);
}

int dataplane_del_link(struct dataplane *dp, int ifindex)
{
	link_request(dp, RTM_DELLINK, ifindex, NULL);
	return nl_request(dp, dp->route, NULL, NULL);
}

int dataplane_set_up(struct dataplane *dp, int ifindex)
{
	return set_up(dp, ifindex, NULL);
}

static int set_u32(struct dataplane *dp, int ifindex, uint16_t type,
		   uint32_t value)
{
	mnl_attr_put_u32(link_request(dp, RTM_SETLINK, ifindex, NULL), type,
			 value);
	return nl_request(dp, dp->route, NULL, NULL);
}

int dataplane_set_mtu(struct dataplane *dp, int ifindex, uint32_t mtu)
{
	return set_u32(dp, ifindex, IFLA_MTU, mtu);
}

int dataplane_set_master(struct dataplane *dp, int ifindex, int master)
{
	return set_u32(dp, ifindex, IFLA_MASTER, (uint32_t)master);
}

int dataplane_del_links(struct dataplane *dp, const int *ifindexes,
			size_t count)
{
	if (count == 1)
		return dataplane_del_link(dp, ifindexes[0]);
	for (size_t i = 0; i < count; i++)
		set_u32(dp, ifindexes[i], IFLA_GROUP, DOOMED_GROUP);
	mnl_attr_put_u32(link_request(dp, RTM_DELLINK, 0, NULL), IFLA_GROUP,
			 DOOMED_GROUP);
	return nl_request(dp, dp->route, NULL, NULL);
}
