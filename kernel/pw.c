// SPDX-License-Identifier: GPL-2.0

#include <linux/rtnetlink.h>

#include "conduit.h"
#include "lan.h"
#include "netlink.h"
#include "pw.h"

static struct l2vpn_net *l2vpn_pw_net(const struct l2vpn_pw *pw)
{
	return l2vpn_net(dev_net(pw->member.fwd->dev));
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

static void l2vpn_pw_set_active(struct l2vpn_pw *pw, bool active)
{
	struct l2vpn_forwarder *fwd = pw->member.fwd;

	if (active && !l2vpn_is_lan(fwd))
		rcu_assign_pointer(fwd->active, pw);
	else if (rcu_access_pointer(fwd->active) == pw)
		RCU_INIT_POINTER(fwd->active, NULL);
}

/* @pw is NULL for a new one. */
static bool l2vpn_pw_has_rival(const struct l2vpn_forwarder *fwd,
			       const struct l2vpn_pw *pw,
			       const struct l2vpn_pw_conf *conf,
			       struct netlink_ext_ack *extack)
{
	const struct l2vpn_pw *active = rtnl_dereference(fwd->active);

	if (l2vpn_conduit_is_taken(conf->tunnel, pw ? &pw->sink : NULL, extack))
		return true;
	if (!conf->enabled || !active || active == pw)
		return false;
	NL_SET_ERR_MSG(extack, "A pw device takes one enabled pseudowire");
	return true;
}

static void l2vpn_pw_publish(struct l2vpn_pw *pw)
{
	const struct l2vpn_pw_conf *conf = rtnl_dereference(pw->conf);

	conf->tunnel->users++;
	l2vpn_conduit_bind(conf->tunnel, &pw->sink);
	pw->member.fwd->pws_enabled += conf->enabled;
	l2vpn_pw_set_active(pw, conf->enabled);
	WRITE_ONCE(pw->member.mesh, !conf->spoke);
	l2vpn_member_set_learning(&pw->member, conf->enabled);
	l2vpn_forwarder_update_carrier(pw->member.fwd);
	l2vpn_nl_pw_changed(pw);
}

static void l2vpn_pw_retire(struct l2vpn_pw *pw,
			    const struct l2vpn_pw_conf *conf)
{
	conf->tunnel->users--;
	pw->member.fwd->pws_enabled -= conf->enabled;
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
	if (l2vpn_pw_has_rival(fwd, NULL, conf, extack))
		return -EBUSY;

	pw = kzalloc(sizeof(*pw), GFP_KERNEL_ACCOUNT);
	if (!pw)
		return -ENOMEM;
	pw->member.fwd = fwd;
	pw->member.kind = L2VPN_MEMBER_PW;
	pw->member.mesh = !conf->spoke;
	pw->sink.kind = L2VPN_SINK_PW;
	pw->id = id;
	spin_lock_init(&pw->tx_order);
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
	err = l2vpn_label_bind(ln, conf->local_label, &pw->sink, extack);
	if (err)
		goto err_erase;

	l2vpn_forwarder_join(&pw->member);
	l2vpn_pw_publish(pw);
	return 0;

err_erase:
	/* The channel finds it without RTNL. */
	xa_erase(&ln->pws, id);
	call_rcu(&pw->rcu, l2vpn_pw_free_rcu);
	return err;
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

	if (l2vpn_pw_has_rival(pw->member.fwd, pw, conf, extack))
		return -EBUSY;
	copy = kmemdup(conf, sizeof(*conf), GFP_KERNEL_ACCOUNT);
	if (!copy)
		return -ENOMEM;

	err = l2vpn_label_move(ln, old->local_label, conf->local_label,
			       &pw->sink, extack);
	if (err) {
		kfree(copy);
		return err;
	}
	if (conf->local_label != old->local_label)
		WRITE_ONCE(pw->rx_sequence, 1);
	if (tx_sequence || conf->remote_label != old->remote_label)
		atomic_set(&pw->tx_sequence, tx_sequence ?: 1);

	if (conf->tunnel != old->tunnel)
		l2vpn_conduit_bind(old->tunnel, NULL);
	rcu_assign_pointer(pw->conf, copy);
	l2vpn_pw_retire(pw, old);
	kfree_rcu(old, rcu);
	l2vpn_pw_publish(pw);
	return 0;
}

void l2vpn_pw_del(struct l2vpn_pw *pw, enum l2vpn_del_reason reason)
{
	const struct l2vpn_pw_conf *conf = rtnl_dereference(pw->conf);
	struct l2vpn_net *ln = l2vpn_pw_net(pw);

	l2vpn_pw_retire(pw, conf);
	l2vpn_pw_set_active(pw, false);
	l2vpn_forwarder_leave(&pw->member);
	l2vpn_label_unbind(ln, conf->local_label);
	l2vpn_conduit_bind(conf->tunnel, NULL);
	xa_erase(&ln->pws, pw->id);
	l2vpn_nl_pw_deleted(pw, reason);
	call_rcu(&pw->rcu, l2vpn_pw_free_rcu);
}
