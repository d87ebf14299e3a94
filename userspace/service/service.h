/* SPDX-License-Identifier: GPL-2.0 */
/* A service: its device, its attachment circuits and its pseudowires.
 *
 * service.c has the life cycle, and device.c and circuit.c look after the
 * links. The provisioning model of its type says what pseudowires there should
 * be.
 */
#ifndef L2VPN_SERVICE_H
#define L2VPN_SERVICE_H

#include "service/directory.h"
#include "service/reason.h"

/* How a device or a circuit stands. */
struct trouble {
	enum reason fault;
	bool resting; /* a request failed, and we wait for the retry */
	char *error; /* the detail of a fault that ends in _ERROR */
};

/* One for each of the attachments, in their order. */
struct circuit {
	struct list_node of_port;
	struct service *service;
	struct port *port; /* the name that its attachment has */
	uint32_t vlan;
	struct trouble trouble;
};

/* Only destroy() must be there. */
struct service_model {
	bool has_device;
	void (*create)(struct service *service);
	void (*destroy)(struct service *service);
	/* Closes what the new configuration does not want. @old may be NULL. */
	void (*prune)(struct service *service,
		      const struct service_config *old);
	/* In place of that: the configuration is a new copy of the old. */
	void (*rebase)(struct service *service);
	/* Opens what it does want, once all services are pruned. */
	void (*start)(struct service *service);
	/* The sites that it imports may have changed. */
	void (*discover)(struct service *service);
	enum pw_admission (*admit)(struct service *service,
				   const struct addr *peer,
				   const struct pw_name *name);
	/* Ahead of pw_sync(): it may close the pseudowire, or open it anew. It
	 * returns false if it has freed it.
	 */
	bool (*review)(struct pseudowire *pw);
	/* Changes the offer that the configuration makes. */
	void (*tailor)(const struct pseudowire *pw, struct pw_offer *offer);

	/* @fresh says that the kernel may have lost it. */
	void (*pw_synced)(struct pseudowire *pw, bool fresh);
	void (*links_synced)(struct service *service);
	/* For a LAN: whether it wants the static entry that an earlier run made. */
	bool (*keeps)(const struct service *service, const struct mac *mac);
};

extern const struct service_model vpws_model, vpls_model, ipls_model,
	pool_model, splice_model, border_model, n_pe_model, gvpn_model,
	bearer_model;

struct service {
	struct hash_node hash;
	struct list_node dirty, undiscovered;
	struct list_node of_parent; /* or on a list of those that are to go */
	struct pe *pe;
	struct ifname name;
	const struct service_config *config;
	const struct service_model *model;

	struct forwarder *forwarder; /* in pe->forwarders, or NULL */
	struct list pws;
	struct hash pws_by_key;
	struct lan *lan; /* NULL unless it is one */
	struct pool *pool; /* likewise */

	struct gvpn *gvpn; /* likewise */
	struct bearer *bearer; /* likewise */

	/* The wires of a pool are its children, and so are the bearers of a GVPN. */
	struct service *parent;
	struct list children;
	bool exhausted; /* a child for which there was no circuit */

	bool changed, stale; /* during pe_configure() */

	ARRAY_OF(struct watch) imports;
	struct buf announced; /* struct bgp_key */

	/* The links as device_sync() left them. */
	int ifindex; /* of the device, or 0 */
	enum reason fault; /* that takes its pseudowires down */
	struct trouble device;
	ARRAY_OF(struct circuit) circuits;
};

static inline bool service_has_device(const struct service *service)
{
	return service->model->has_device && !service->exhausted;
}

/* The name that the configuration has for it. */
static inline const char *service_title(const struct service *service)
{
	return (service->parent ? service->parent : service)->name.s;
}

/* service.c */
struct service *service_find(const struct pe *pe, const struct ifname *name);
struct service *service_of_device(const struct pe *pe, int ifindex);
void service_touch(struct service *service);
/* Its links or a pseudowire have been worked out. */
void service_synced(struct service *service);
void service_rediscover(struct service *service);
void service_discover(struct service *service);
/* @config must last as long as the child, and is read again on a change. */
struct service *service_new_child(struct service *parent,
				  const struct service_config *config,
				  bool exhausted);
void service_change_child(struct service *child, bool changed);
void service_free(struct service *service);
/* Marks the services to which a link with @info may matter. */
void services_touch_link(struct pe *pe, const struct link_info *info);
/* For a link of ours. A VLAN whose port has left the namespace counts too. */
bool services_want_link(const struct pe *pe, const struct link_info *info);
/* With NULL, removes them all. With @afresh, takes each as changed. */
void services_configure(struct pe *pe, const struct config *config,
			bool afresh);
/* What failed may be tried again. */
void service_wake(struct service *service);
enum pw_admission services_admit(struct pe *pe, const struct addr *peer,
				 const struct pw_name *name);

/* device.c */
void device_sync(struct service *service);
/* Deletes some of the links that are ours and that no service wants. */
void devices_sweep(struct pe *pe);
struct text device_explain(const struct service *service);

/* One look at a device or a circuit. It returns a fault, or PASS_AGAIN after a
 * request that worked.
 */
#define PASS_AGAIN ((enum reason) - 1)
/* These record an error, report it if it is new, and return @fault. */
enum reason trouble_refuse(struct service *service, struct trouble *trouble,
			   enum reason fault, const char *why);
/* With no @err, this returns PASS_AGAIN. */
enum reason trouble_outcome(struct service *service, struct trouble *trouble,
			    int err, const char *action, const char *name);

/* circuit.c */
/* Makes the circuits those of the configuration, or with @keep false, none. */
void circuits_configure(struct service *service, bool keep);
const struct attachment_config *circuit_config(const struct circuit *circuit);
/* The link that it stands for, if that exists. */
struct link *circuit_link(const struct circuit *circuit);
/* The same, if it is attached. */
struct link *circuit_attached(const struct circuit *circuit);
/* The circuit, of any service, that stands for a link; or NULL. */
struct circuit *circuit_of_link(const struct pe *pe,
				const struct link_info *info);
/* Marks the services that have a circuit on the port called @name. */
void circuits_touch(struct pe *pe, const struct ifname *name);
enum reason circuit_pass(struct circuit *circuit);
/* Detaches what should not be attached, or with @all, all that we attached. */
enum reason circuits_detach(struct service *service, bool all);
struct text circuit_explain(const struct circuit *circuit);
struct text link_explain_down(const struct link *link);

/* verdict.c. The first thing that keeps it from serving anybody. */
enum reason service_verdict(const struct service *service, struct text *detail);

#endif
