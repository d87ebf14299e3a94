// SPDX-License-Identifier: GPL-2.0
/* IP routes, which we only read, and label routes in mpls_router. */

#include "dataplane/private.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/mpls.h>
#include <linux/rtnetlink.h>
#include <unistd.h>

#include "lib/label.h"

/* Marks our label routes. No other daemon is known to use it. */
#define ROUTE_PROTOCOL 76

#define LABEL_BITS 20
#define PLATFORM_LABELS_STEP 0x8000

void route_event(const struct nlmsghdr *nlh, struct dataplane *dp)
{
	const struct rtmsg *rtm = mnl_nlmsg_get_payload(nlh);
	const struct nlattr *tb[RTA_DST + 1] = {};
	struct prefix prefix;

	/* Otherwise it is a rule or a next hop object. */
	if (nlh->nlmsg_type == RTM_NEWROUTE || nlh->nlmsg_type == RTM_DELROUTE)
		nl_parse(nlh, sizeof(*rtm), tb, ARRAY_SIZE(tb));
	prefix.addr = nl_addr(tb[RTA_DST]);
	prefix.len = tb[RTA_DST] ? rtm->rtm_dst_len : 0;
	dp->user->route(dp->user, tb[RTA_DST] ? &prefix : NULL);
}

struct route_query {
	const struct addr *dest;
	struct hops *hops;
	bool exact;
};

static struct addr parse_via(const struct nlattr *attr)
{
	const struct rtvia *via = mnl_attr_get_payload(attr);

	if (via->rtvia_family != AF_INET && via->rtvia_family != AF_INET6)
		return (struct addr){};
	return addr_from_bytes(via->rtvia_family, via->rtvia_addr);
}

static uint32_t label_in(const struct nlattr *attr)
{
	return ntohl(nl_u32(attr)) >> MPLS_LS_LABEL_SHIFT;
}

static void add_hop(struct route_query *query, int ifindex, unsigned int flags,
		    const struct nlattr *const *tb)
{
	struct hop *hop = &query->hops->hop[query->hops->count];

	if (flags & (RTNH_F_DEAD | RTNH_F_LINKDOWN) ||
	    query->hops->count == L2VPN_MAX_HOPS)
		return;
	query->hops->count++;
	hop->ifindex = ifindex;
	hop->label = tb[RTA_NEWDST] ? label_in(tb[RTA_NEWDST]) :
				      LABEL_IMPLICIT_NULL;
	hop->gateway = *query->dest;
	if (tb[RTA_GATEWAY])
		hop->gateway = nl_addr(tb[RTA_GATEWAY]);
	else if (tb[RTA_VIA])
		hop->gateway = parse_via(tb[RTA_VIA]);
}

static void add_multipath(struct route_query *query, const struct nlattr *attr)
{
	const struct rtnexthop *nh = mnl_attr_get_payload(attr);
	int left = mnl_attr_get_payload_len(attr);

	for (; left >= (int)sizeof(*nh) && RTNH_OK(nh, left);
	     left -= RTNH_ALIGN(nh->rtnh_len), nh = RTNH_NEXT(nh)) {
		const struct nlattr *tb[RTA_MAX + 1] = {};

		nl_parse_bytes(RTNH_DATA(nh), nh->rtnh_len - sizeof(*nh), tb,
			       ARRAY_SIZE(tb));
		add_hop(query, nh->rtnh_ifindex, nh->rtnh_flags, tb);
	}
}

static void add_hops(struct route_query *query, const struct rtmsg *rtm,
		     const struct nlattr *const *tb)
{
	if (tb[RTA_MULTIPATH])
		add_multipath(query, tb[RTA_MULTIPATH]);
	else if (tb[RTA_OIF])
		add_hop(query, (int)nl_u32(tb[RTA_OIF]), rtm->rtm_flags, tb);
}

static int take_route(const struct nlmsghdr *nlh, void *data)
{
	const struct rtmsg *rtm = mnl_nlmsg_get_payload(nlh);
	const struct nlattr *tb[RTA_MAX + 1] = {};
	struct route_query *query = data;

	if (rtm->rtm_type != RTN_UNICAST)
		return MNL_CB_OK;
	query->exact = rtm->rtm_dst_len == prefix_of_host(query->dest).len;
	nl_parse(nlh, sizeof(*rtm), tb, ARRAY_SIZE(tb));
	add_hops(query, rtm, tb);
	return MNL_CB_OK;
}

int dataplane_get_route(struct dataplane *dp, const struct addr *dest,
			struct hops *hops, bool *exact)
{
	struct nlmsghdr *nlh =
		nl_start(dp, RTM_GETROUTE, 0, sizeof(struct rtmsg));
	struct route_query query = { .dest = dest, .hops = hops };
	struct rtmsg *rtm = mnl_nlmsg_get_payload(nlh);
	int err;

	memset(hops, 0, sizeof(*hops));
	rtm->rtm_family = dest->family;
	rtm->rtm_dst_len = prefix_of_host(dest).len;
	rtm->rtm_flags = RTM_F_FIB_MATCH;
	nl_put_addr(nlh, RTA_DST, dest);
	err = nl_request(dp, dp->route, take_route, &query);
	*exact = query.exact;
	return err;
}

static void put_label(struct nlmsghdr *nlh, uint16_t type, uint32_t label)
{
	mnl_attr_put_u32(nlh, type,
			 htonl(label << MPLS_LS_LABEL_SHIFT | MPLS_LS_S_MASK));
}

static void put_next_hop(struct nlmsghdr *nlh, const struct hop *hop)
{
	struct rtnexthop *nh = mnl_nlmsg_put_extra_header(nlh, sizeof(*nh));
	struct {
		sa_family_t family;
		uint8_t bytes[sizeof(hop->gateway.bytes)];
	} via = { .family = hop->gateway.family };

	memcpy(via.bytes, hop->gateway.bytes, sizeof(via.bytes));
	mnl_attr_put(nlh, RTA_VIA, sizeof(via.family) + family_size(via.family),
		     &via);
	if (hop->label != LABEL_IMPLICIT_NULL)
		put_label(nlh, RTA_NEWDST, hop->label);
	nh->rtnh_ifindex = hop->ifindex;
	nh->rtnh_len = (uint16_t)((char *)mnl_nlmsg_get_payload_tail(nlh) -
				  (char *)nh);
}

int dataplane_set_transit(struct dataplane *dp, uint32_t label,
			  const struct hops *hops)
{
	struct nlmsghdr *nlh =
		nl_start(dp, hops->count ? RTM_NEWROUTE : RTM_DELROUTE,
			 hops->count ? NLM_F_CREATE | NLM_F_REPLACE : 0,
			 sizeof(struct rtmsg));
	struct rtmsg *rtm = mnl_nlmsg_get_payload(nlh);
	size_t start;
	struct nlattr *nest;

	*rtm = (struct rtmsg){
		.rtm_family = AF_MPLS,
		.rtm_dst_len = LABEL_BITS,
		.rtm_table = RT_TABLE_MAIN,
		.rtm_protocol = ROUTE_PROTOCOL,
		.rtm_type = RTN_UNICAST,
	};
	put_label(nlh, RTA_DST, label);
	if (hops->count) {
		start = nlh->nlmsg_len;
		nest = mnl_nlmsg_put_extra_header(nlh, sizeof(*nest));
		for (size_t i = 0; i < hops->count; i++)
			put_next_hop(nlh, &hops->hop[i]);
		nest->nla_type = RTA_MULTIPATH;
		nest->nla_len = (uint16_t)(nlh->nlmsg_len - start);
	}
	return nl_request(dp, dp->route, NULL, NULL);
}

static int take_transit(const struct nlmsghdr *nlh, void *data)
{
	const struct rtmsg *rtm = mnl_nlmsg_get_payload(nlh);
	const struct nlattr *tb[RTA_MAX + 1] = {};
	struct inventory *inventory = data;
	struct addr none = {};
	struct hops hops;

	if (rtm->rtm_family != AF_MPLS || rtm->rtm_protocol != ROUTE_PROTOCOL)
		return MNL_CB_OK;
	memset(&hops, 0, sizeof(hops));
	nl_parse(nlh, sizeof(*rtm), tb, ARRAY_SIZE(tb));
	add_hops(&(struct route_query){ .dest = &none, .hops = &hops }, rtm,
		 tb);
	inventory->transit(inventory, label_in(tb[RTA_DST]), &hops);
	return MNL_CB_OK;
}

void transit_list(struct dataplane *dp, struct inventory *inventory)
{
	struct rtmsg *rtm;

	/* Without mpls_router the dump would list every other family instead. */
	if (access("/proc/sys/net/mpls", F_OK))
		return;
	rtm = mnl_nlmsg_get_payload(
		nl_start(dp, RTM_GETROUTE, NLM_F_DUMP, sizeof(*rtm)));
	rtm->rtm_family = AF_MPLS;
	nl_request(dp, dp->route, take_transit, inventory);
}

struct label_list {
	struct inventory inventory;
	struct buf labels;
};

static void collect_label(struct inventory *inventory, uint32_t label,
			  const struct hops *hops)
{
	buf_u32(&container_of(inventory, struct label_list, inventory)->labels,
		label);
}

void transit_flush(struct dataplane *dp)
{
	struct label_list list = { .inventory.transit = collect_label };
	static const struct hops none;

	transit_list(dp, &list.inventory);
	for (struct cursor c = cursor_of(list.labels.data, list.labels.len);
	     c.left;)
		dataplane_set_transit(dp, cursor_u32(&c), &none);
	buf_free(&list.labels);
}

/* Makes the sysctl net.mpls.@name at least @value. */
static int raise_sysctl(struct dataplane *dp, const char *name, uint32_t value)
{
	struct text path = textf("/proc/sys/net/mpls/%s", name);
	struct text text = textf("%u", value);
	struct buf now = {};
	int err, fd;

	/* Asking for the family loads mpls_router, though it has no sockets. */
	if (access(path.s, F_OK) &&
	    (fd = socket(AF_MPLS, SOCK_DGRAM | SOCK_CLOEXEC, 0)) >= 0)
		close(fd);

	err = buf_read_file(&now, path.s, sizeof(text.s));
	if (!err && strtoul(buf_string(&now), NULL, 10) < value) {
		fd = open(path.s, O_WRONLY | O_CLOEXEC);
		if (fd < 0 || write(fd, text.s, strlen(text.s)) < 0)
			err = -errno;
		if (fd >= 0)
			close(fd);
	}
	buf_free(&now);
	if (err)
		dp->error = textf("cannot set sysctl net/mpls/%s to %u: %s",
				  name, value,
				  err == -ENOENT ? "mpls_router is not loaded" :
						   strerror(-err));
	return err;
}

int dataplane_mpls_labels(struct dataplane *dp, uint32_t label)
{
	uint32_t size =
		MIN(roundup(label + 1, PLATFORM_LABELS_STEP), LABEL_MAX);

	return raise_sysctl(dp, "platform_labels", size);
}

int dataplane_mpls_input(struct dataplane *dp, const char *ifname)
{
	return raise_sysctl(dp, textf("conf/%s/input", ifname).s, 1);
}
