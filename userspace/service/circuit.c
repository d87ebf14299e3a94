// SPDX-License-Identifier: GPL-2.0
/* Attachment circuits: which link each stands for, and attaching that. */

#include <stdio.h>

#include "service/service.h"

/* An interface name that attachments use, whether it exists or not. */
struct port {
	struct hash_node hash;
	struct ifname name;
	struct list circuits;
};

static struct port *port_find(const struct pe *pe, const struct ifname *name)
{
	return hash_find(&pe->ports, name, sizeof(*name), struct port, hash);
}

static void port_join(struct circuit *circuit, const struct ifname *name)
{
	struct pe *pe = circuit->service->pe;
	struct port *port = port_find(pe, name);

	if (!port) {
		port = xzalloc(sizeof(*port));
		port->name = *name;
		hash_add(&pe->ports, &port->hash, &port->name, sizeof(*name));
	}
	list_add(&port->circuits, &circuit->of_port);
	circuit->port = port;
}

static void port_leave(struct circuit *circuit)
{
	list_del(&circuit->of_port);
	if (list_empty(&circuit->port->circuits)) {
		hash_del(&circuit->service->pe->ports, &circuit->port->hash);
		free(circuit->port);
	}
}

void circuits_configure(struct service *service, bool keep)
{
	size_t count = keep ? service->config->attachments.count : 0;
	typeof(service->circuits) old = service->circuits;

	service->circuits.items =
		count ? xzalloc(count * sizeof(struct circuit)) : NULL;
	service->circuits.count = count;
	array_for_each(circuit, &service->circuits) {
		circuit->service = service;
		circuit->vlan = circuit_config(circuit)->vlan;
		port_join(circuit, &circuit_config(circuit)->port);

		/* An error that stands is no failure of this change. */
		array_for_each(before, &old) {
			if (before->port == circuit->port &&
			    before->vlan == circuit->vlan) {
				circuit->trouble = before->trouble;
				before->trouble.error = NULL;
			}
		}
	}
	array_for_each(before, &old) {
		port_leave(before);
		free(before->trouble.error);
	}
	free(old.items);
}

const struct attachment_config *circuit_config(const struct circuit *circuit)
{
	const struct service *service = circuit->service;

	return &service->config->attachments
			.items[circuit - service->circuits.items];
}

struct link *circuit_link(const struct circuit *circuit)
{
	const struct links *links = &circuit->service->pe->links;
	struct link *port = link_by_name(links, &circuit->port->name);

	if (!port || !circuit->vlan)
		return port;
	return link_by_vlan(links, &(struct vlan_key){ port->info.ifindex,
						       circuit->vlan });
}

struct link *circuit_attached(const struct circuit *circuit)
{
	struct link *link = circuit_link(circuit);

	return link && link->info.attached &&
			       link->info.master == circuit->service->ifindex ?
		       link :
		       NULL;
}

static struct circuit *circuit_on(const struct pe *pe,
				  const struct ifname *name, uint32_t vlan)
{
	const struct port *port = port_find(pe, name);

	if (port)
		list_for_each(struct circuit, circuit, &port->circuits, of_port)
			if (circuit->vlan == vlan)
				return circuit;
	return NULL;
}

struct circuit *circuit_of_link(const struct pe *pe,
				const struct link_info *info)
{
	const struct link *parent =
		link_by_index(&pe->links, info->vlan.parent);
	struct circuit *circuit = circuit_on(pe, &info->name, 0);

	return circuit || !parent ?
		       circuit :
		       circuit_on(pe, &parent->info.name, info->vlan.id);
}

void circuits_touch(struct pe *pe, const struct ifname *name)
{
	const struct port *port = port_find(pe, name);

	if (port)
		list_for_each(struct circuit, circuit, &port->circuits, of_port)
			service_touch(circuit->service);
}

static enum reason outcome(struct circuit *circuit, int err, const char *action,
			   const char *name)
{
	return trouble_outcome(circuit->service, &circuit->trouble, err, action,
			       name);
}

static enum reason create_vlan(struct circuit *circuit, const struct link *port)
{
	struct vlan_key vlan = { port->info.ifindex, circuit->vlan };
	struct pe *pe = circuit->service->pe;
	struct ifname name = {};

	/* A port with a long name goes by its index. */
	if (snprintf(name.s, sizeof(name.s), "%s.%u", port->info.name.s,
		     vlan.id) >= IF_NAMESIZE ||
	    link_by_name(&pe->links, &name))
		snprintf(name.s, sizeof(name.s), "%x.%u", vlan.parent, vlan.id);
	return outcome(circuit, dataplane_add_vlan(pe->dp, name.s, &vlan),
		       "create", name.s);
}

/* Whether @link may be taken from the master that it has. */
static bool is_available(const struct pe *pe, const struct link *link)
{
	const struct link *master =
		link_by_index(&pe->links, link->info.master);

	return !master ||
	       (link->info.attached &&
		(master->info.owned || service_find(pe, &master->info.name)));
}

static enum reason attach(struct circuit *circuit, const struct link *link)
{
	struct service *service = circuit->service;
	const char *name = link->info.name.s;
	struct pe *pe = service->pe;

	if (!is_available(pe, link))
		return trouble_refuse(
			service, &circuit->trouble, REASON_AC_ERROR,
			textf("%s is enslaved to %s", name,
			      link_name(&pe->links, link->info.master))
				.s);
	return outcome(circuit,
		       dataplane_set_master(pe->dp, link->info.ifindex,
					    service->ifindex),
		       "attach", name);
}

/* Sets a link up, the first time that it is asked to. */
static enum reason raise_once(struct circuit *circuit, struct link *link)
{
	bool wanted = !link->raised && !link->info.up;

	link->raised = true;
	if (!wanted)
		return REASON_NONE;
	return outcome(circuit,
		       dataplane_set_up(circuit->service->pe->dp,
					link->info.ifindex),
		       "set up", link->info.name.s);
}

enum reason circuit_pass(struct circuit *circuit)
{
	struct link *port = link_by_name(&circuit->service->pe->links,
					 &circuit->port->name);
	struct link *link = circuit_link(circuit);
	enum reason step;

	if (!port)
		return REASON_AC_MISSING;
	step = circuit->vlan ? raise_once(circuit, port) : REASON_NONE;
	if (step)
		return step;

	/* A VLAN cannot come up before its port. */
	if (!link)
		return port->info.up ? create_vlan(circuit, port) :
				       REASON_AC_DOWN;
	if (!circuit_attached(circuit))
		return attach(circuit, link);
	link->taken = true;
	step = link == port || port->info.up ? raise_once(circuit, link) :
					       REASON_NONE;
	if (step)
		return step;
	return link_works(port) && link_works(link) ? REASON_NONE :
						      REASON_AC_DOWN;
}

enum reason circuits_detach(struct service *service, bool all)
{
	enum reason step = REASON_NONE;
	struct pe *pe = service->pe;

	list_for_each(struct link, link,
		      links_attached(&pe->links, service->ifindex), of_master) {
		const struct circuit *circuit =
			circuit_of_link(pe, &link->info);
		int err;

		/* Without attachments the operator may enslave links by hand. */
		if ((!all && circuit && circuit->service == service) ||
		    (!link->taken && (all || !service->circuits.count)))
			continue;
		err = dataplane_set_master(pe->dp, link->info.ifindex, 0);
		if (!all)
			step = trouble_outcome(service, &service->device, err,
					       "detach", link->info.name.s);
		if (!all && err)
			break;
	}
	return step;
}

struct text link_explain_down(const struct link *link)
{
	return textf("%s %s", link ? link->info.name.s : "the circuit",
		     link && link->info.up ? "has no carrier" : "is set down");
}

struct text circuit_explain(const struct circuit *circuit)
{
	const struct link *port = link_by_name(&circuit->service->pe->links,
					       &circuit->port->name);

	if (circuit->trouble.error)
		return textf("%s", circuit->trouble.error);
	if (!port)
		return textf("there is no interface %s", circuit->port->name.s);
	return link_explain_down(link_works(port) ? circuit_link(circuit) :
						    port);
}
