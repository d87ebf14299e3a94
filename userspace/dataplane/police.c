// SPDX-License-Identifier: GPL-2.0
/* Policers on what a link receives: tc filters of class flower. */

#include "dataplane/private.h"

#include <errno.h>
#include <linux/if_ether.h>
#include <linux/pkt_cls.h>
#include <linux/rtnetlink.h>

#include "lib/label.h"

#define INGRESS TC_H_MAKE(TC_H_CLSACT, TC_H_MIN_INGRESS)

/* Ours. A priority has filters of one protocol. */
#define PRIORITY_FRAMES 76
#define PRIORITY_LABELS 77
/* On the action. By this a later run tells our filters from the operator's. */
#define COOKIE "l2vpnd"

/* The kernel counts the burst in these, and wants a table that it never reads. */
#define TICKS_PER_SECOND (1000000000 / 64)
#define RATE_TABLE 1024

static struct nlmsghdr *tc_start(struct dataplane *dp, uint16_t type,
				 uint16_t flags, const struct tcmsg *header)
{
	struct nlmsghdr *nlh = nl_start(dp, type, flags, sizeof(*header));

	memcpy(mnl_nlmsg_get_payload(nlh), header, sizeof(*header));
	return nlh;
}

static struct tcmsg filter_of(int ifindex, uint32_t label)
{
	bool all = label == LABEL_NONE;

	return (struct tcmsg){
		.tcm_ifindex = ifindex,
		.tcm_handle = all ? 1 : label,
		.tcm_parent = INGRESS,
		.tcm_info = all ? PRIORITY_FRAMES << 16 | htons(ETH_P_ALL) :
				  PRIORITY_LABELS << 16 | htons(ETH_P_MPLS_UC),
	};
}

static int add_clsact(struct dataplane *dp, int ifindex)
{
	struct tcmsg qdisc = { .tcm_ifindex = ifindex,
			       .tcm_handle = TC_H_MAJ(TC_H_CLSACT),
			       .tcm_parent = TC_H_CLSACT };
	int err;

	mnl_attr_put_strz(tc_start(dp, RTM_NEWQDISC, NLM_F_CREATE | NLM_F_EXCL,
				   &qdisc),
			  TCA_KIND, "clsact");
	err = nl_request(dp, dp->route, NULL, NULL);
	return err == -EEXIST ? 0 : err;
}

static void put_action(struct nlmsghdr *nlh, uint64_t rate, uint64_t burst,
		       uint16_t overhead)
{
	static const uint8_t table[RATE_TABLE];
	struct tc_police police = {
		.action = TC_ACT_SHOT,
		.burst = (uint32_t)MIN(burst * TICKS_PER_SECOND / rate,
				       UINT32_MAX),
		.mtu = UINT32_MAX,
		.rate = { .cell_log = 3,
			  .linklayer = TC_LINKLAYER_ETHERNET,
			  .overhead = overhead,
			  .rate = (uint32_t)MIN(rate, UINT32_MAX) },
	};
	struct nlattr *first = mnl_attr_nest_start(nlh, 1), *options;

	mnl_attr_put_strz(nlh, TCA_ACT_KIND, "police");
	mnl_attr_put_strz(nlh, TCA_ACT_COOKIE, COOKIE);
	options = mnl_attr_nest_start(nlh, TCA_ACT_OPTIONS);
	mnl_attr_put(nlh, TCA_POLICE_TBF, sizeof(police), &police);
	mnl_attr_put(nlh, TCA_POLICE_RATE, sizeof(table), table);
	if (rate > UINT32_MAX)
		mnl_attr_put_u64(nlh, TCA_POLICE_RATE64, rate);
	/* What conforms goes on to the operator's filters. */
	mnl_attr_put_u32(nlh, TCA_POLICE_RESULT, (uint32_t)TC_ACT_UNSPEC);
	mnl_attr_nest_end(nlh, options);
	mnl_attr_nest_end(nlh, first);
}

int dataplane_police(struct dataplane *dp, int ifindex, uint32_t label,
		     uint64_t rate, uint64_t burst)
{
	struct tcmsg filter = filter_of(ifindex, label);
	struct nlattr *options, *actions;
	int err = add_clsact(dp, ifindex);
	struct nlmsghdr *nlh;

	if (err)
		return err;
	dataplane_unpolice(dp, ifindex, label);
	nlh = tc_start(dp, RTM_NEWTFILTER, NLM_F_CREATE | NLM_F_EXCL, &filter);
	mnl_attr_put_strz(nlh, TCA_KIND, "flower");
	options = mnl_attr_nest_start(nlh, TCA_OPTIONS);
	mnl_attr_put_u32(nlh, TCA_FLOWER_FLAGS, TCA_CLS_FLAGS_SKIP_HW);
	if (label != LABEL_NONE) {
		mnl_attr_put_u16(nlh, TCA_FLOWER_KEY_ETH_TYPE,
				 htons(ETH_P_MPLS_UC));
		mnl_attr_put_u32(nlh, TCA_FLOWER_KEY_MPLS_LABEL, label);
	}
	actions = mnl_attr_nest_start(nlh, TCA_FLOWER_ACT);
	/* On the way in, tc does not count the link's own header. */
	put_action(nlh, rate, burst, label == LABEL_NONE ? ETH_HLEN : 0);
	mnl_attr_nest_end(nlh, actions);
	mnl_attr_nest_end(nlh, options);
	return nl_request(dp, dp->route, NULL, NULL);
}

static void delete_filter(struct dataplane *dp, const struct tcmsg *filter)
{
	mnl_attr_put_strz(tc_start(dp, RTM_DELTFILTER, 0, filter), TCA_KIND,
			  "flower");
	nl_request(dp, dp->route, NULL, NULL);
}

void dataplane_unpolice(struct dataplane *dp, int ifindex, uint32_t label)
{
	struct tcmsg filter = filter_of(ifindex, label);

	delete_filter(dp, &filter);
}

static int collect_clsact(const struct nlmsghdr *nlh, void *ifindexes)
{
	const struct tcmsg *qdisc = mnl_nlmsg_get_payload(nlh);

	if (qdisc->tcm_parent == TC_H_CLSACT)
		buf_u32(ifindexes, (uint32_t)qdisc->tcm_ifindex);
	return MNL_CB_OK;
}

static int collect_ours(const struct nlmsghdr *nlh, void *filters)
{
	const struct nlattr *options[TCA_FLOWER_ACT + 1] = {}, *actions[2] = {};
	const struct nlattr *action[TCA_ACT_COOKIE + 1] = {};
	const struct nlattr *tb[TCA_OPTIONS + 1] = {};

	nl_parse(nlh, sizeof(struct tcmsg), tb, ARRAY_SIZE(tb));
	if (!nl_string_is(tb[TCA_KIND], "flower"))
		return MNL_CB_OK;
	nl_parse_nest(tb[TCA_OPTIONS], options, ARRAY_SIZE(options));
	nl_parse_nest(options[TCA_FLOWER_ACT], actions, ARRAY_SIZE(actions));
	nl_parse_nest(actions[1], action, ARRAY_SIZE(action));
	if (nl_string_is(action[TCA_ACT_COOKIE], COOKIE))
		buf_put(filters, mnl_nlmsg_get_payload(nlh),
			sizeof(struct tcmsg));
	return MNL_CB_OK;
}

void dataplane_unpolice_all(struct dataplane *dp)
{
	struct buf ifindexes = {}, filters = {};
	struct tcmsg filter = {};

	tc_start(dp, RTM_GETQDISC, NLM_F_DUMP, &filter);
	nl_request(dp, dp->route, collect_clsact, &ifindexes);

	filter.tcm_parent = INGRESS;
	for (struct cursor c = cursor_of(ifindexes.data, ifindexes.len);
	     c.left;) {
		filter.tcm_ifindex = (int)cursor_u32(&c);
		tc_start(dp, RTM_GETTFILTER, NLM_F_DUMP, &filter);
		nl_request(dp, dp->route, collect_ours, &filters);
	}
	for (struct cursor c = cursor_of(filters.data, filters.len); c.left;) {
		cursor_copy(&c, &filter, sizeof(filter));
		delete_filter(dp, &filter);
	}
	buf_free(&ifindexes);
	buf_free(&filters);
}
