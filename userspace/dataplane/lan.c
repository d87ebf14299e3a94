// SPDX-License-Identifier: GPL-2.0
/* The module's LANs: their settings, MAC tables and customer edges. */

#include "dataplane/private.h"

#include <linux/genetlink.h>

static void put_mac(struct nlmsghdr *nlh, uint16_t type, const struct mac *mac)
{
	if (mac_is_station(mac))
		mnl_attr_put(nlh, type, sizeof(*mac), mac);
}

static struct mac take_mac(const struct nlattr *attr)
{
	struct mac mac = {};

	if (attr && mnl_attr_get_payload_len(attr) == sizeof(mac))
		memcpy(&mac, mnl_attr_get_payload(attr), sizeof(mac));
	return mac;
}

static void put_if_set(struct nlmsghdr *nlh, uint16_t type, uint32_t value)
{
	if (value)
		mnl_attr_put_u32(nlh, type, value);
}

int dataplane_set_lan(struct dataplane *dp, const struct lan_spec *spec)
{
	struct nlmsghdr *nlh =
		module_start(dp, L2VPN_CMD_LAN_SET, (uint32_t)spec->ifindex);

	put_if_set(nlh, L2VPN_A_LAN_FLOOD_RATE, spec->flood_rate);
	put_if_set(nlh, L2VPN_A_LAN_AGEING_TIME, spec->ageing_time);
	put_if_set(nlh, L2VPN_A_LAN_MAC_LIMIT, spec->mac_limit);
	put_if_set(nlh, L2VPN_A_LAN_DISCOVERY_RATE, spec->discovery_rate);
	put_if_set(nlh, L2VPN_A_LAN_LOCAL_LABEL, spec->local_label);
	put_mac(nlh, L2VPN_A_LAN_SOURCE_MAC, &spec->source_mac);
	nl_put_flag(nlh, L2VPN_A_LAN_CONTROL_WORD, spec->control_word);
	nl_put_flag(nlh, L2VPN_A_LAN_NO_IPV4, spec->no_ipv4);
	nl_put_flag(nlh, L2VPN_A_LAN_NO_IPV6, spec->no_ipv6);
	nl_put_flag(nlh, L2VPN_A_LAN_VERIFY_SOURCE, spec->verify_source);
	nl_put_flag(nlh, L2VPN_A_LAN_PROXY_ARP, spec->proxy_arp);
	return module_request(dp, NULL, NULL);
}

static int take_lan(const struct nlmsghdr *nlh, void *data)
{
	const struct nlattr *tb[L2VPN_A_LAN_MAX + 1] = {};
	struct lan_counters *counters = data;

	nl_parse(nlh, GENL_HDRLEN, tb, ARRAY_SIZE(tb));
	counters->learned = nl_u32(tb[L2VPN_A_LAN_LEARNED]);
	counters->local_label = nl_u32(tb[L2VPN_A_LAN_LOCAL_LABEL]);
	counters->rx_packets = nl_u64(tb[L2VPN_A_LAN_RX_PACKETS]);
	counters->rx_bytes = nl_u64(tb[L2VPN_A_LAN_RX_BYTES]);
	return MNL_CB_OK;
}

int dataplane_get_lan(struct dataplane *dp, int ifindex,
		      struct lan_counters *counters)
{
	module_start(dp, L2VPN_CMD_LAN_GET, (uint32_t)ifindex);
	return module_request(dp, take_lan, counters);
}

static struct nlmsghdr *start_mac(struct dataplane *dp, uint8_t cmd,
				  const struct mac_key *key)
{
	struct nlmsghdr *nlh = module_start(dp, cmd, (uint32_t)key->ifindex);

	put_mac(nlh, L2VPN_A_MAC_MAC, &key->mac);
	put_if_set(nlh, L2VPN_A_MAC_PORT, (uint32_t)key->port);
	put_if_set(nlh, L2VPN_A_MAC_PW_ID, key->pw);
	return nlh;
}

int dataplane_set_mac(struct dataplane *dp, const struct mac_spec *spec)
{
	struct nlmsghdr *nlh = start_mac(dp, L2VPN_CMD_MAC_SET, &spec->key);

	put_if_set(nlh, L2VPN_A_MAC_LABEL, spec->label);
	nl_put_flag(nlh, L2VPN_A_MAC_CONTROL_WORD, spec->control_word);
	nl_put_flag(nlh, L2VPN_A_MAC_BINDING, spec->binding);
	for (size_t i = 0; i < spec->count; i++)
		nl_put_addr(nlh, L2VPN_A_MAC_ADDRESS, &spec->addresses[i]);
	return module_request(dp, NULL, NULL);
}

int dataplane_del_macs(struct dataplane *dp, const struct mac_key *key,
		       unsigned int flags)
{
	struct nlmsghdr *nlh = start_mac(dp, L2VPN_CMD_MAC_DEL, key);

	nl_put_flag(nlh, L2VPN_A_MAC_STATIC, flags & MACS_STATIC);
	nl_put_flag(nlh, L2VPN_A_MAC_OTHERS, flags & MACS_OTHERS);
	return module_request(dp, NULL, NULL);
}

struct mac_query {
	mac_entry_fn *fn;
	void *ctx;
};

static int take_address(const struct nlattr *attr, void *data)
{
	struct mac_spec *spec = data;

	if (mnl_attr_get_type(attr) == L2VPN_A_MAC_ADDRESS &&
	    spec->count < L2VPN_MAX_CE_ADDRESSES)
		((struct addr *)spec->addresses)[spec->count++] = nl_addr(attr);
	return MNL_CB_OK;
}

static int take_entry(const struct nlmsghdr *nlh, void *data)
{
	const struct nlattr *tb[L2VPN_A_MAC_MAX + 1] = {};
	struct addr addresses[L2VPN_MAX_CE_ADDRESSES];
	struct mac_spec spec = { .addresses = addresses };
	const struct mac_query *query = data;

	nl_parse(nlh, GENL_HDRLEN, tb, ARRAY_SIZE(tb));
	spec.key.mac = take_mac(tb[L2VPN_A_MAC_MAC]);
	spec.key.port = (int)nl_u32(tb[L2VPN_A_MAC_PORT]);
	spec.key.pw = nl_u32(tb[L2VPN_A_MAC_PW_ID]);
	spec.label = nl_u32(tb[L2VPN_A_MAC_LABEL]);
	spec.binding = tb[L2VPN_A_MAC_BINDING];
	mnl_attr_parse(nlh, GENL_HDRLEN, take_address, &spec);
	query->fn(query->ctx, &spec, tb[L2VPN_A_MAC_STATIC],
		  nl_u32(tb[L2VPN_A_MAC_AGE]));
	return MNL_CB_OK;
}

int dataplane_get_macs(struct dataplane *dp, int ifindex, mac_entry_fn *fn,
		       void *ctx)
{
	module_start(dp, L2VPN_CMD_MAC_GET, (uint32_t)ifindex)->nlmsg_flags |=
		NLM_F_DUMP;
	return module_request(dp, take_entry, &(struct mac_query){ fn, ctx });
}

int dataplane_send_to_ce(struct dataplane *dp, const struct ce_message *msg)
{
	struct nlmsghdr *nlh =
		module_start(dp, L2VPN_CMD_CE_SEND, (uint32_t)msg->ifindex);

	mnl_attr_put_u32(nlh, L2VPN_A_CE_PORT, (uint32_t)msg->port);
	put_mac(nlh, L2VPN_A_CE_MAC, &msg->mac);
	nl_put_addr(nlh, L2VPN_A_CE_ADDRESS, &msg->address);
	put_mac(nlh, L2VPN_A_CE_SENDER_MAC, &msg->sender_mac);
	if (msg->sender_address.family)
		nl_put_addr(nlh, L2VPN_A_CE_SENDER_ADDRESS,
			    &msg->sender_address);
	nl_put_flag(nlh, L2VPN_A_CE_ANSWER, msg->answer);
	return module_request(dp, NULL, NULL);
}

static void sighting_event(const struct nlmsghdr *nlh,
			   struct dataplane_user *user)
{
	const struct nlattr *tb[L2VPN_A_CE_MAX + 1] = {};

	nl_parse(nlh, GENL_HDRLEN, tb, ARRAY_SIZE(tb));
	user->ce_seen(user,
		      &(struct sighting){
			      .ifindex = (int)nl_u32(tb[L2VPN_A_CE_IFINDEX]),
			      .port = (int)nl_u32(tb[L2VPN_A_CE_PORT]),
			      .evidence = nl_u32(tb[L2VPN_A_CE_EVIDENCE]),
			      .mac = take_mac(tb[L2VPN_A_CE_MAC]),
			      .address = nl_addr(tb[L2VPN_A_CE_ADDRESS]),
			      .target = nl_addr(tb[L2VPN_A_CE_TARGET]),
		      });
}

static void loss_event(const struct nlmsghdr *nlh, struct dataplane_user *user)
{
	const struct nlattr *tb[L2VPN_A_MAC_MAX + 1] = {};

	nl_parse(nlh, GENL_HDRLEN, tb, ARRAY_SIZE(tb));
	if (tb[L2VPN_A_MAC_LIST])
		user->macs_lost(user, (int)nl_u32(tb[L2VPN_A_MAC_IFINDEX]),
				mnl_attr_get_payload(tb[L2VPN_A_MAC_LIST]),
				mnl_attr_get_payload_len(tb[L2VPN_A_MAC_LIST]) /
					sizeof(struct mac));
}

int station_event(const struct nlmsghdr *nlh, void *data)
{
	const struct genlmsghdr *genl = mnl_nlmsg_get_payload(nlh);
	const struct dataplane *dp = data;

	if (nlh->nlmsg_type == dp->family && genl->cmd == L2VPN_CMD_CE_SEEN_NTF)
		sighting_event(nlh, dp->user);
	else if (nlh->nlmsg_type == dp->family &&
		 genl->cmd == L2VPN_CMD_MAC_LOST_NTF)
		loss_event(nlh, dp->user);
	return MNL_CB_OK;
}

void lans_flush(struct dataplane *dp)
{
	struct buf lans = {};

	links_list_lans(dp, &lans);
	for (struct cursor c = cursor_of(lans.data, lans.len); c.left;) {
		int ifindex = (int)cursor_u32(&c);

		dataplane_set_lan(dp, &(struct lan_spec){ .ifindex = ifindex });
		dataplane_del_macs(dp, &(struct mac_key){ .ifindex = ifindex },
				   MACS_STATIC);
	}
	buf_free(&lans);
}
