// SPDX-License-Identifier: GPL-2.0

#include "lease.h"
#include "pw.h"
#include "splice.h"

static void l2vpn_lease_expire(struct work_struct *work)
{
	struct l2vpn_net *ln = container_of(work, struct l2vpn_net, lease.work);
	struct l2vpn_splice *splice;
	struct l2vpn_pw *pw;
	unsigned long id;

	rtnl_lock();
	/* It may have been renewed while we waited for the lock. */
	if (delayed_work_pending(&ln->lease))
		goto unlock;
	xa_for_each(&ln->pws, id, pw) {
		if (rtnl_dereference(pw->conf)->leased)
			l2vpn_pw_del(pw, L2VPN_DEL_REASON_EXPIRED);
		cond_resched();
	}
	xa_for_each(&ln->splices, id, splice) {
		if (splice->leased)
			l2vpn_splice_del(splice);
		cond_resched();
	}
unlock:
	rtnl_unlock();
}

void l2vpn_lease_init(struct l2vpn_net *ln)
{
	INIT_DELAYED_WORK(&ln->lease, l2vpn_lease_expire);
}

void l2vpn_lease_renew(struct l2vpn_net *ln, unsigned int seconds)
{
	ASSERT_RTNL();
	mod_delayed_work(system_long_wq, &ln->lease,
			 (unsigned long)seconds * HZ);
}

void l2vpn_lease_stop(struct l2vpn_net *ln)
{
	cancel_delayed_work_sync(&ln->lease);
}
