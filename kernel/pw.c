// SPDX-License-Identifier: GPL-2.0

#include <linux/rtnetlink.h>

#include "forwarder.h"
#include "label.h"
#include "netlink.h"
#include "pw.h"

static struct l2vpn_net *l2vpn_pw_net(const struct l2vpn_pw *pw)
{
	return l2vpn_net(dev_net(pw->fwd->dev));
}

static void l2vpn_pw_free(struct l2vpn_pw *pw)
{
	kfree(rcu_dereference_protected(pw->conf, true));
	free_percpu(pw->stats);
	kfree(pw);
}

static void l2vpn_pw_free_rcu(struct rcu_head *head)
{
	l2vpn_pw_free(container_of(head, struct l2vpn_pw, rcu));
}

static void l2vpn_pw_publish(struct l2vpn_pw *pw)
{
	const struct l2vpn_pw_conf *conf = rtnl_dereference(pw->conf);

	conf->tunnel->users++;
	if (conf->enabled)
		netif_carrier_on(pw->fwd->dev);
	else
		netif_carrier_off(pw->fwd->dev);
	l2vpn_nl_pw_changed(pw);
}

int l2vpn_pw_add(struct l2vpn_forwarder *fwd, u32 id,
		 const struct l2vpn_pw_conf *conf, u16 tx_sequence,
		 struct netlink_ext_ack *extack)
{
	struct l2vpn_net *ln = l2vpn_net(dev_net(fwd->dev));
	struct l2vpn_pw_conf *copy;
	struct l2vpn_pw *pw;
	int err = -ENOMEM;

	if (xa_load(&ln->pws, id)) {
		NL_SET_ERR_MSG(extack, "The pseudowire exists");
		return -EEXIST;
	}
	if (rtnl_dereference(fwd->pw)) {
		NL_SET_ERR_MSG(extack, "A pw device takes one pseudowire");
		return -EBUSY;
	}

	pw = kzalloc(sizeof(*pw), GFP_KERNEL_ACCOUNT);
	if (!pw)
		return -ENOMEM;
	pw->fwd = fwd;
	pw->id = id;
	atomic_set(&pw->tx_sequence, tx_sequence ?: 1);
	pw->rx_sequence = 1;
	pw->stats = __netdev_alloc_pcpu_stats(struct pcpu_sw_netstats,
					      GFP_KERNEL_ACCOUNT);
	copy = kmemdup(conf, sizeof(*conf), GFP_KERNEL_ACCOUNT);
	RCU_INIT_POINTER(pw->conf, copy);
	if (!pw->stats || !copy)
		goto err_free;

	err = xa_insert(&ln->pws, id, pw, GFP_KERNEL_ACCOUNT);
	if (err)
		goto err_free;
	err = l2vpn_label_bind(ln, conf->local_label, pw, extack);
	if (err)
		goto err_erase;

	rcu_assign_pointer(fwd->pw, pw);
	l2vpn_pw_publish(pw);
	return 0;

err_erase:
	xa_erase(&ln->pws, id);
err_free:
	l2vpn_pw_free(pw);
	return err;
}

int l2vpn_pw_set(struct l2vpn_pw *pw, const struct l2vpn_pw_conf *conf,
		 u16 tx_sequence, struct netlink_ext_ack *extack)
{
	struct l2vpn_pw_conf *old = rtnl_dereference(pw->conf);
	struct l2vpn_net *ln = l2vpn_pw_net(pw);
	struct l2vpn_pw_conf *copy;
	int err;

	copy = kmemdup(conf, sizeof(*conf), GFP_KERNEL_ACCOUNT);
	if (!copy)
		return -ENOMEM;

	if (conf->local_label != old->local_label) {
		err = l2vpn_label_bind(ln, conf->local_label, pw, extack);
		if (err) {
			kfree(copy);
			return err;
		}
		l2vpn_label_unbind(ln, old->local_label);
		WRITE_ONCE(pw->rx_sequence, 1);
	}
	if (tx_sequence || conf->remote_label != old->remote_label)
		atomic_set(&pw->tx_sequence, tx_sequence ?: 1);

	rcu_assign_pointer(pw->conf, copy);
	old->tunnel->users--;
	kfree_rcu(old, rcu);
	l2vpn_pw_publish(pw);
	return 0;
}

void l2vpn_pw_del(struct l2vpn_pw *pw, enum l2vpn_del_reason reason)
{
	const struct l2vpn_pw_conf *conf = rtnl_dereference(pw->conf);
	struct l2vpn_net *ln = l2vpn_pw_net(pw);

	netif_carrier_off(pw->fwd->dev);
	RCU_INIT_POINTER(pw->fwd->pw, NULL);
	l2vpn_label_unbind(ln, conf->local_label);
	xa_erase(&ln->pws, pw->id);
	conf->tunnel->users--;
	l2vpn_nl_pw_deleted(pw, reason);
	call_rcu(&pw->rcu, l2vpn_pw_free_rcu);
}
