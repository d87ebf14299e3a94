/* SPDX-License-Identifier: GPL-2.0 */
/* Neither a NIC nor the flow dissector looks behind a pseudowire label, so all
 * that comes from the core would be one flow on one CPU. Where the operator has
 * turned receive packet steering on, this gives it the customer's flow.
 */
#ifndef _L2VPN_STEER_H
#define _L2VPN_STEER_H

void l2vpn_steer_register(void);
void l2vpn_steer_unregister(void);

#endif /* _L2VPN_STEER_H */
