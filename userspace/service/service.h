/* SPDX-License-Identifier: GPL-2.0 */
/* A service: its device, its attachment circuit and its pseudowire.
 *
 * service.c has the life cycle, device.c looks after the links, and vpws.c is
 * the provisioning model, which says what pseudowire there should be.
 */
#ifndef L2VPN_SERVICE_H
#define L2VPN_SERVICE_H

#include "service/pe.h"
#include "service/reason.h"

struct service {
	struct hash_node hash, forwarder;
	struct list_node dirty, of_port;
	struct pe *pe;
	struct ifname name;
	const struct service_config *config;
	bool changed, stale; /* during pe_configure() */
	struct port *port; /* the name that its attachment has */
	struct buf forwarder_key; /* empty if it is not in pe->forwarders */
	struct pseudowire *pw;

	/* The links as device_sync() left them. */
	int ifindex; /* of the device, or 0 */
	int circuit; /* what we attached last, or 0 */
	int parent; /* the port that we last set up for a VLAN */
	enum reason fault;
	char *error; /* the detail of a fault that ends in _ERROR */
	bool resting; /* a request failed, and we wait for the retry */
};

struct service *service_find(const struct pe *pe, const struct ifname *name);
void service_touch(struct service *service);
/* Marks the services to which a link with @info may matter. */
void services_touch_link(struct pe *pe, const struct link_info *info);
/* False for a service device or a VLAN that no service names. */
bool services_want_link(const struct pe *pe, const struct link_info *info);
/* With NULL, removes them all. */
void services_configure(struct pe *pe, const struct config *config);

void device_sync(struct service *service);
/* The link that the configuration asks to have attached, if it exists. */
struct link *device_wanted_circuit(const struct service *service);
/* The service is going: gives back what we only borrowed. */
void device_release(struct service *service);
/* Deletes @link if it is ours and no service wants it. */
void device_sweep(struct pe *pe, struct link *link);
struct text device_explain(const struct service *service);

/* Closes what the new configuration does not want. Then opens what it does. */
void vpws_prune(struct service *service);
void vpws_start(struct service *service);
void vpws_stop(struct service *service);
/* Lets go of a caller that has left. */
void vpws_review(struct service *service);
enum pw_admission vpws_admit(struct pe *pe, const struct addr *peer,
			     const struct pw_name *name);

#endif
