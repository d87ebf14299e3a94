/* SPDX-License-Identifier: GPL-2.0 */
/* Networks of generalized VPNs in memory, whose links are cables between nodes.
 *
 *	ce[1] -- pe[1] -- p -- pe[2] -- ce[2]
 *	                   `-- pe[3] -- ce[3]
 *
 * Edge N is 192.0.2.N, and p is 192.0.2.11 and their reflector. A customer with the
 * number N has 203.0.113.N1 on eth1, and its edge 203.0.113.N2.
 */
#ifndef L2VPN_SIM_GMPLS_H
#define L2VPN_SIM_GMPLS_H

#include "service/gvpn/gvsi.h"
#include "sim.h"

#define SITES 3

struct network {
	struct node_pe *p, *pe[1 + SITES], *ce[1 + 2 * SITES];
};

extern struct network net;

/* Of 100 datagrams, so many are lost. */
extern uint32_t sim_gmpls_loss;

void sim_gmpls_init(struct node_pe *node);
bool sim_gmpls_deliver(struct node_pe *node);
/* Forgets what it has sent, and in the second form its cables too. */
void sim_gmpls_forget(struct node_pe *node);
void sim_gmpls_unplug(struct node_pe *node);
/* The node at the far end of a link, or NULL. */
struct node_pe *sim_across(const struct node_pe *node, int ifindex);

/* These give YAML that is good until the next call of either, or of yamlf(). @keys
 * are for the service, and @port for its port.
 */
const char *edge_yaml(int number, const char *keys, const char *port);
const char *customer_yaml(int number, const char *keys, const char *port);
/* Starts p, and so many edges with the same settings. */
void net_start(int edges, const char *keys, const char *port);
/* Starts a customer on a port of an edge. */
struct node_pe *net_add_customer(int number, struct node_pe *edge,
				 const char *port, const char *yaml);
/* Gives a link an address. Without @b, what @a sends there is for the test. */
void sim_cable(struct node_pe *a, const char *a_link, const char *a_address,
	       struct node_pe *b, const char *b_link, const char *b_address);

/* An edge by itself, whose neighbours are played by the test. */
#define LONE_EDGE(keys)                                                            \
	"router-id: 192.0.2.1\ncore: {interfaces: core0}\nldp: {enabled: false}\n" \
	"bgp: {as: 65000, neighbors: 192.0.2.0/28}\n"                              \
	"services: [{name: acme, vpn-id: '65000:1', " keys ", ports: ["            \
	"{port: eth1, cpi: 203.0.113.11, vpn-ppi: 203.0.113.12},"                  \
	"{port: eth2, cpi: 203.0.113.21, vpn-ppi: 203.0.113.22}]}]"

enum lone_peer {
	LONE_CE1,
	LONE_CE2,
	LONE_CORE, /* 198.51.100.6 */
	LONE_FAR, /* 192.0.2.2, behind that */
	LONE_PEERS,
};

/* Gives it its addresses and routes. */
void lone_prepare(struct node_pe *node);
void lone_inject(struct node_pe *node, enum lone_peer peer,
		 enum datagram_kind kind, struct cursor payload);
/* As if it had come on that link. */
void sim_inject(struct node_pe *node, const char *link, enum datagram_kind kind,
		const struct addr *source, struct cursor payload);
/* The oldest datagram for the test that is not a Hello, or an empty one. It is good
 * until the next call.
 */
struct cursor sim_take(struct node_pe *node, enum datagram_kind kind);

struct gvpn *sim_vpn(struct node_pe *node);
struct gvpn_port *sim_port(struct node_pe *node);
/* @route may be NULL, or one hop. */
struct call *sim_call(struct node_pe *node, const char *to,
		      const char *bandwidth, const char *route);
/* "up", or the reason with its detail. */
struct text call_state(const struct call *call);
#define assert_call(call, part) assert_contains(call_state(call).s, part)
/* Nothing of any circuit is left in the provider's network. */
void assert_network_idle(void);

#endif
