// SPDX-License-Identifier: GPL-2.0
/* An ATM interface for the tests, on which VCI 32 is wired to VCI 33.
 *
 * It stands in for atmtcp, on which no circuit opens in Linux 6.1.150 and later
 * or in current 6.12. The reply that opening one waits for holds a kernel pointer,
 * and they refuse it for that reason.
 */

#include <linux/atmdev.h>
#include <linux/module.h>
#include <linux/spinlock.h>

#define FIRST_VCI 32

static DEFINE_SPINLOCK(loop_lock);
static struct atm_vcc *loop_ends[2];
static struct atm_dev *loop_dev;

static void loop_set_end(int vci, struct atm_vcc *vcc)
{
	spin_lock_bh(&loop_lock);
	loop_ends[vci - FIRST_VCI] = vcc;
	spin_unlock_bh(&loop_lock);
}

static bool loop_is_wired(const struct atm_vcc *vcc)
{
	return !vcc->vpi && (vcc->vci & ~1) == FIRST_VCI;
}

static int loop_open(struct atm_vcc *vcc)
{
	if (!loop_is_wired(vcc))
		return -EINVAL;

	set_bit(ATM_VF_ADDR, &vcc->flags);
	set_bit(ATM_VF_READY, &vcc->flags);
	loop_set_end(vcc->vci, vcc);
	return 0;
}

static void loop_close(struct atm_vcc *vcc)
{
	loop_set_end(vcc->vci, NULL);
	clear_bit(ATM_VF_READY, &vcc->flags);
	clear_bit(ATM_VF_ADDR, &vcc->flags);
}

static int loop_send(struct atm_vcc *vcc, struct sk_buff *skb)
{
	struct sk_buff *copy;
	struct atm_vcc *far;

	spin_lock_bh(&loop_lock);
	far = loop_ends[(vcc->vci - FIRST_VCI) ^ 1];
	copy = far ? alloc_skb(skb->len, GFP_ATOMIC) : NULL;
	if (copy && !atm_charge(far, copy->truesize)) {
		kfree_skb(copy);
		copy = NULL;
	}
	if (copy) {
		skb_copy_bits(skb, 0, skb_put(copy, skb->len), skb->len);
		far->push(far, copy);
	}
	spin_unlock_bh(&loop_lock);

	vcc->pop(vcc, skb);
	return 0;
}

static const struct atmdev_ops loop_ops = {
	.open = loop_open,
	.close = loop_close,
	.send = loop_send,
	.owner = THIS_MODULE,
};

static int __init loop_init(void)
{
	loop_dev = atm_dev_register(KBUILD_MODNAME, NULL, &loop_ops, -1, NULL);
	if (!loop_dev)
		return -ENOMEM;

	loop_dev->ci_range.vci_bits = 8;
	return 0;
}

static void __exit loop_exit(void)
{
	atm_dev_deregister(loop_dev);
}

module_init(loop_init);
module_exit(loop_exit);

MODULE_DESCRIPTION("A looped ATM interface for the l2vpn tests");
MODULE_LICENSE("GPL");
