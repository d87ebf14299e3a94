// SPDX-License-Identifier: GPL-2.0
/* The family's operations on MAC entries. */

#include <linux/rtnetlink.h>

#include "lan.h"
#include "netlink.h"
#include "pw.h"

const struct nla_policy l2vpn_mac_policy[] = {
	[L2VPN_A_MAC_IFINDEX] = NLA_POLICY_MIN(NLA_U32, 1),
	[L2VPN_A_MAC_MAC] = NLA_POLICY_EXACT_LEN(ETH_ALEN),
	[L2VPN_A_MAC_PORT] = NLA_POLICY_MIN(NLA_U32, 1),
	[L2VPN_A_MAC_PW_ID] = NLA_POLICY_MIN(NLA_U32, 1),
	[L2VPN_A_MAC_STATIC] = { .type = NLA_FLAG },
	[L2VPN_A_MAC_LABEL] = L2VPN_POLICY_LABEL,
	[L2VPN_A_MAC_CONTROL_WORD] = { .type = NLA_FLAG },
	[L2VPN_A_MAC_BINDING] = { .type = NLA_FLAG },
	[L2VPN_A_MAC_ADDRESS] = L2VPN_POLICY_ADDR,
	[L2VPN_A_MAC_OTHERS] = { .type = NLA_FLAG },
};

int l2vpn_nl_check_station(struct genl_info *info, int attr)
{
	if (GENL_REQ_ATTR_CHECK(info, attr))
		return -EINVAL;
	if (is_valid_ether_addr(nla_data(info->attrs[attr])))
		return 0;
	NL_SET_ERR_MSG_ATTR(info->extack, info->attrs[attr],
			    "Not the address of a station");
	return -EINVAL;
}

/* The member that the request names, or NULL if it names none. */
static struct l2vpn_member *l2vpn_nl_member(struct genl_info *info,
					    struct l2vpn_lan *lan)
{
	struct nlattr *id = info->attrs[L2VPN_A_MAC_PW_ID];
	struct l2vpn_circuit *circuit;
	struct l2vpn_pw *pw;

	if (info->attrs[L2VPN_A_MAC_PORT] && id) {
		GENL_SET_ERR_MSG(info, "Give a port or a pseudowire, not both");
		return ERR_PTR(-EINVAL);
	}
	if (info->attrs[L2VPN_A_MAC_PORT]) {
		circuit = l2vpn_nl_circuit(info, L2VPN_A_MAC_PORT, lan);
		return IS_ERR(circuit) ? ERR_CAST(circuit) : &circuit->member;
	}
	if (!id)
		return NULL;
	pw = xa_load(&l2vpn_nl_net(info)->pws, nla_get_u32(id));
	if (pw && pw->member.fwd == &lan->fwd)
		return &pw->member;
	NL_SET_ERR_MSG_ATTR(info->extack, id,
			    "Not a pseudowire of this service");
	return ERR_PTR(-ENODEV);
}

static int l2vpn_nl_check_entry(struct genl_info *info,
				const struct l2vpn_member *member)
{
	struct nlattr **tb = info->attrs;

	if (!member) {
		GENL_SET_ERR_MSG(info, "An entry needs a port or a pseudowire");
		return -EINVAL;
	}
	if (member->fwd->kind == L2VPN_KIND_VPLS &&
	    (tb[L2VPN_A_MAC_LABEL] || tb[L2VPN_A_MAC_CONTROL_WORD] ||
	     tb[L2VPN_A_MAC_BINDING] || tb[L2VPN_A_MAC_ADDRESS])) {
		GENL_SET_ERR_MSG(info, "Labels and bindings are for IPLS");
		return -EINVAL;
	}
	if (member->fwd->kind == L2VPN_KIND_IPLS &&
	    GENL_REQ_ATTR_CHECK(info, L2VPN_A_MAC_LABEL))
		return -EINVAL;
	if ((tb[L2VPN_A_MAC_BINDING] || tb[L2VPN_A_MAC_ADDRESS]) &&
	    member->kind == L2VPN_MEMBER_PW) {
		GENL_SET_ERR_MSG(info, "Addresses and bindings need a port");
		return -EINVAL;
	}
	return l2vpn_nl_check_station(info, L2VPN_A_MAC_MAC);
}

static struct l2vpn_fdb_entry *l2vpn_nl_parse_entry(struct genl_info *info)
{
	struct nlattr *attr, **tb = info->attrs;
	struct l2vpn_fdb_entry *entry;
	unsigned int count = 0;
	int rem;

	nlmsg_for_each_attr(attr, info->nlhdr, GENL_HDRLEN, rem)
		count += nla_type(attr) == L2VPN_A_MAC_ADDRESS;
	if (count > L2VPN_MAX_CE_ADDRESSES) {
		GENL_SET_ERR_MSG(info, "Too many addresses");
		return ERR_PTR(-E2BIG);
	}
	entry = kzalloc(struct_size(entry, addresses, count),
			GFP_KERNEL_ACCOUNT);
	if (!entry)
		return ERR_PTR(-ENOMEM);

	entry->mac = ether_addr_to_u64(nla_data(tb[L2VPN_A_MAC_MAC]));
	entry->is_static = true;
	entry->control_word = tb[L2VPN_A_MAC_CONTROL_WORD];
	entry->binding = tb[L2VPN_A_MAC_BINDING];
	if (tb[L2VPN_A_MAC_LABEL])
		entry->label = nla_get_u32(tb[L2VPN_A_MAC_LABEL]);
	nlmsg_for_each_attr(attr, info->nlhdr, GENL_HDRLEN, rem)
		if (nla_type(attr) == L2VPN_A_MAC_ADDRESS)
			entry->addresses[entry->n_addresses++] =
				l2vpn_addr_get(attr);
	return entry;
}

int l2vpn_nl_mac_set(struct sk_buff *skb, struct genl_info *info)
{
	struct l2vpn_lan *lan = l2vpn_nl_lan(info, L2VPN_A_MAC_IFINDEX);
	struct l2vpn_fdb_entry *entry;
	struct l2vpn_member *member;
	int err;

	if (IS_ERR(lan))
		return PTR_ERR(lan);
	member = l2vpn_nl_member(info, lan);
	err = PTR_ERR_OR_ZERO(member) ?: l2vpn_nl_check_entry(info, member);
	if (err)
		return err;
	entry = l2vpn_nl_parse_entry(info);
	if (IS_ERR(entry))
		return PTR_ERR(entry);
	entry->member = member;
	err = l2vpn_fdb_set(&lan->fdb, entry, info->extack);
	if (err)
		return err;

	local_bh_disable();
	rcu_read_lock();
	l2vpn_hold_release(&lan->hold, entry->mac);
	rcu_read_unlock();
	local_bh_enable();
	return 0;
}

int l2vpn_nl_mac_del(struct sk_buff *skb, struct genl_info *info)
{
	struct l2vpn_lan *lan = l2vpn_nl_lan(info, L2VPN_A_MAC_IFINDEX);
	struct nlattr *mac = info->attrs[L2VPN_A_MAC_MAC];
	struct l2vpn_fdb_filter filter = {
		.statics = info->attrs[L2VPN_A_MAC_STATIC]
	};
	struct l2vpn_member *member;

	if (IS_ERR(lan))
		return PTR_ERR(lan);
	member = l2vpn_nl_member(info, lan);
	if (IS_ERR(member))
		return PTR_ERR(member);
	if (info->attrs[L2VPN_A_MAC_OTHERS])
		filter.except = member;
	else
		filter.only = member;

	if (!mac) {
		l2vpn_fdb_flush(&lan->fdb, &filter);
	} else if (l2vpn_fdb_del(&lan->fdb, nla_data(mac), &filter)) {
		NL_SET_ERR_MSG_ATTR(info->extack, mac, "No such entry");
		return -ENOENT;
	}
	return 0;
}

static int l2vpn_nl_put_member(struct sk_buff *msg,
			       const struct l2vpn_member *member)
{
	if (nla_put_u32(msg, L2VPN_A_MAC_IFINDEX, member->fwd->dev->ifindex))
		return -EMSGSIZE;
	if (member->kind == L2VPN_MEMBER_PW)
		return nla_put_u32(msg, L2VPN_A_MAC_PW_ID,
				   l2vpn_member_pw(member)->id);
	return nla_put_u32(msg, L2VPN_A_MAC_PORT,
			   l2vpn_member_circuit(member)->dev->ifindex);
}

static int l2vpn_nl_fill_entry(struct sk_buff *msg, void *object)
{
	const struct l2vpn_fdb_entry *entry = object;
	unsigned long seen = READ_ONCE(entry->seen);
	u8 mac[ETH_ALEN];
	unsigned int i;

	u64_to_ether_addr(entry->mac, mac);
	if (l2vpn_nl_put_member(msg, READ_ONCE(entry->member)) ||
	    nla_put(msg, L2VPN_A_MAC_MAC, ETH_ALEN, mac) ||
	    (entry->is_static ? nla_put_flag(msg, L2VPN_A_MAC_STATIC) :
				nla_put_u32(msg, L2VPN_A_MAC_AGE,
					    (jiffies - seen) / HZ)) ||
	    (entry->label &&
	     nla_put_u32(msg, L2VPN_A_MAC_LABEL, entry->label)) ||
	    (entry->control_word &&
	     nla_put_flag(msg, L2VPN_A_MAC_CONTROL_WORD)) ||
	    (entry->binding && nla_put_flag(msg, L2VPN_A_MAC_BINDING)))
		return -EMSGSIZE;
	for (i = 0; i < entry->n_addresses; i++)
		if (l2vpn_addr_put(msg, L2VPN_A_MAC_ADDRESS,
				   &entry->addresses[i]))
			return -EMSGSIZE;
	return 0;
}

struct l2vpn_nl_mac_dump {
	struct sk_buff *msg;
	struct netlink_callback *cb;
};

static int l2vpn_nl_dump_entry(struct l2vpn_fdb_entry *entry, void *ctx)
{
	const struct l2vpn_nl_mac_dump *dump = ctx;

	return l2vpn_nl_dump_one(dump->msg, dump->cb, L2VPN_CMD_MAC_GET,
				 l2vpn_nl_fill_entry, entry);
}

int l2vpn_nl_mac_dump(struct sk_buff *msg, struct netlink_callback *cb)
{
	struct nlattr *attr =
		nlmsg_find_attr(cb->nlh, GENL_HDRLEN, L2VPN_A_MAC_IFINDEX);
	struct l2vpn_nl_mac_dump dump = { msg, cb };
	struct net_device *dev = NULL;
	int err = -ENODEV;

	/* args[0] is the entry to go on from, and args[1] says that all is done. */
	if (cb->args[1])
		return 0;
	rtnl_lock();
	if (attr)
		dev = __dev_get_by_index(sock_net(msg->sk), nla_get_u32(attr));
	if (dev && l2vpn_is_forwarder(dev) && l2vpn_is_lan(netdev_priv(dev)))
		err = l2vpn_fdb_walk(&l2vpn_lan(netdev_priv(dev))->fdb,
				     &cb->args[0], l2vpn_nl_dump_entry, &dump);
	else
		NL_SET_ERR_MSG(cb->extack, "Not a vpls or ipls device");
	rtnl_unlock();

	cb->args[1] = !err;
	return err && !msg->len ? err : msg->len;
}

struct l2vpn_nl_loss {
	int ifindex;
	const u8 *macs;
	unsigned int count;
};

static int l2vpn_nl_fill_loss(struct sk_buff *msg, void *object)
{
	const struct l2vpn_nl_loss *loss = object;

	return nla_put_u32(msg, L2VPN_A_MAC_IFINDEX, loss->ifindex) ?:
		       nla_put(msg, L2VPN_A_MAC_LIST, loss->count * ETH_ALEN,
			       loss->macs);
}

void l2vpn_nl_macs_lost(const struct l2vpn_forwarder *fwd, const u8 *macs,
			unsigned int count)
{
	struct l2vpn_nl_loss loss = { fwd->dev->ifindex, macs, count };

	l2vpn_nl_report(dev_net(fwd->dev), L2VPN_CMD_MAC_LOST_NTF,
			L2VPN_NL_STATION_SIZE, l2vpn_nl_fill_loss, &loss);
}
