/* SPDX-License-Identifier: GPL-2.0 */
/* The generic netlink family, as Documentation/netlink/l2vpn.yaml describes
 * it. netlink.c has the family, core interfaces and statistics; the other
 * objects have files of their own. Every handler but the channel's runs under
 * RTNL.
 */
#ifndef _L2VPN_NETLINK_H
#define _L2VPN_NETLINK_H

#include <net/genetlink.h>

#include "main.h"

struct l2vpn_circuit;
struct l2vpn_forwarder;
struct l2vpn_lan;
struct l2vpn_pw;
struct l2vpn_sighting;
struct l2vpn_splice;
struct l2vpn_tunnel;

int l2vpn_nl_register(void);
void l2vpn_nl_unregister(void);

/* Notifications */
void l2vpn_nl_core_added(struct net_device *dev);
void l2vpn_nl_core_deleted(struct net_device *dev,
			   enum l2vpn_del_reason reason);
void l2vpn_nl_tunnel_changed(struct l2vpn_tunnel *tunnel);
void l2vpn_nl_tunnel_deleted(struct l2vpn_tunnel *tunnel);
void l2vpn_nl_pw_changed(struct l2vpn_pw *pw);
void l2vpn_nl_pw_deleted(struct l2vpn_pw *pw, enum l2vpn_del_reason reason);
void l2vpn_nl_splice_changed(struct l2vpn_splice *splice);
void l2vpn_nl_splice_deleted(struct l2vpn_splice *splice);
void l2vpn_nl_macs_lost(const struct l2vpn_forwarder *fwd, const u8 *macs,
			unsigned int count);
void l2vpn_nl_ce_seen(const struct l2vpn_circuit *circuit,
		      const struct l2vpn_sighting *seen);
/* Returns whether anybody got a copy. */
bool l2vpn_nl_channel_rcv(struct l2vpn_pw *pw, const struct sk_buff *skb);

/* The rest is shared among the netlink files. */

int l2vpn_nl_check_addr(const struct nlattr *attr,
			struct netlink_ext_ack *extack);
int l2vpn_nl_check_label(const struct nlattr *attr,
			 struct netlink_ext_ack *extack);

#define L2VPN_POLICY_ADDR \
	NLA_POLICY_VALIDATE_FN(NLA_BINARY, l2vpn_nl_check_addr)
#define L2VPN_POLICY_LABEL NLA_POLICY_VALIDATE_FN(NLA_U32, l2vpn_nl_check_label)

/* Holds a sighting, or a batch of lost MAC addresses. */
#define L2VPN_NL_STATION_SIZE 400

static inline int l2vpn_nl_put_cookie(struct sk_buff *msg, int attr,
				      const u8 *cookie)
{
	if (!memchr_inv(cookie, 0, L2VPN_COOKIE_LEN))
		return 0;
	return nla_put(msg, attr, L2VPN_COOKIE_LEN, cookie);
}

/* Writes the attributes of one object. */
typedef int l2vpn_nl_fill_t(struct sk_buff *msg, void *object);

int l2vpn_nl_reply(struct genl_info *info, l2vpn_nl_fill_t *fill, void *object);
int l2vpn_nl_dump(struct sk_buff *msg, struct netlink_callback *cb, u8 cmd,
		  struct xarray *table, l2vpn_nl_fill_t *fill);
void l2vpn_nl_notify(struct net *net, u8 cmd, l2vpn_nl_fill_t *fill,
		     void *object);
int l2vpn_nl_dump_one(struct sk_buff *msg, struct netlink_callback *cb, u8 cmd,
		      l2vpn_nl_fill_t *fill, void *object);
bool l2vpn_nl_report(struct net *net, u8 cmd, size_t size,
		     l2vpn_nl_fill_t *fill, void *object);
void l2vpn_nl_notify_del(struct net *net, u8 cmd, u32 key, int reason_attr,
			 enum l2vpn_del_reason reason);

/* These look up what the request's attribute @attr names. */
void *l2vpn_nl_object(struct genl_info *info, int attr, struct xarray *table);
struct net_device *l2vpn_nl_device(struct genl_info *info, int attr);
struct l2vpn_forwarder *l2vpn_nl_forwarder(struct genl_info *info, int attr);
struct l2vpn_lan *l2vpn_nl_lan(struct genl_info *info, int attr);
struct l2vpn_circuit *l2vpn_nl_circuit(struct genl_info *info, int attr,
				       struct l2vpn_lan *lan);
/* Whether @attr is there, and a unicast Ethernet address. */
int l2vpn_nl_check_station(struct genl_info *info, int attr);

static inline struct l2vpn_net *l2vpn_nl_net(struct genl_info *info)
{
	return l2vpn_net(genl_info_net(info));
}

extern const struct nla_policy l2vpn_tunnel_policy[L2VPN_A_TUNNEL_ACCESS + 1];
int l2vpn_nl_tunnel_new(struct sk_buff *skb, struct genl_info *info);
int l2vpn_nl_tunnel_set(struct sk_buff *skb, struct genl_info *info);
int l2vpn_nl_tunnel_get(struct sk_buff *skb, struct genl_info *info);
int l2vpn_nl_tunnel_dump(struct sk_buff *msg, struct netlink_callback *cb);
int l2vpn_nl_tunnel_del(struct sk_buff *skb, struct genl_info *info);

extern const struct nla_policy l2vpn_pw_policy[L2VPN_A_PW_COOKIE + 1];
int l2vpn_nl_pw_new(struct sk_buff *skb, struct genl_info *info);
int l2vpn_nl_pw_set(struct sk_buff *skb, struct genl_info *info);
int l2vpn_nl_pw_get(struct sk_buff *skb, struct genl_info *info);
int l2vpn_nl_pw_dump(struct sk_buff *msg, struct netlink_callback *cb);
int l2vpn_nl_pw_del(struct sk_buff *skb, struct genl_info *info);

extern const struct nla_policy
	l2vpn_splice_policy[L2VPN_A_SPLICE_CONTROL_WORD + 1];
int l2vpn_nl_splice_new(struct sk_buff *skb, struct genl_info *info);
int l2vpn_nl_splice_set(struct sk_buff *skb, struct genl_info *info);
int l2vpn_nl_splice_get(struct sk_buff *skb, struct genl_info *info);
int l2vpn_nl_splice_dump(struct sk_buff *msg, struct netlink_callback *cb);
int l2vpn_nl_splice_del(struct sk_buff *skb, struct genl_info *info);

extern const struct nla_policy l2vpn_lan_policy[L2VPN_A_LAN_PROXY_ARP + 1];
int l2vpn_nl_lan_set(struct sk_buff *skb, struct genl_info *info);
int l2vpn_nl_lan_get(struct sk_buff *skb, struct genl_info *info);

extern const struct nla_policy l2vpn_mac_policy[L2VPN_A_MAC_OTHERS + 1];
int l2vpn_nl_mac_set(struct sk_buff *skb, struct genl_info *info);
int l2vpn_nl_mac_dump(struct sk_buff *msg, struct netlink_callback *cb);
int l2vpn_nl_mac_del(struct sk_buff *skb, struct genl_info *info);

extern const struct nla_policy l2vpn_ce_policy[L2VPN_A_CE_ANSWER + 1];
int l2vpn_nl_ce_send(struct sk_buff *skb, struct genl_info *info);

extern const struct nla_policy l2vpn_channel_policy[L2VPN_A_CHANNEL_DATA + 1];
int l2vpn_nl_channel_send(struct sk_buff *skb, struct genl_info *info);

#endif /* _L2VPN_NETLINK_H */
