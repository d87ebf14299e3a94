// SPDX-License-Identifier: GPL-2.0
/* What the kernel and the protocols tell us, turned into dirty marks. */

#include "lib/log.h"
#include "service/gvpn/gvpn.h"
#include "service/ipls.h"
#include "service/oam.h"
#include "service/recovery.h"
#include "service/tunnel.h"

#define PE_OF(user, member) container_of(user, struct pe, member)

static void touch_link(struct pe *pe, struct link *link)
{
	services_touch_link(pe, &link->info);
	if (pe->gmpls)
		gmpls_touch_link(pe->gmpls, &link->info);
	if (link->info.owned)
		list_add(&pe->unused_links, &link->unused);
	/* The kernel drops a link's IPv4 routes without a word. */
	if (link->addresses.count)
		pe->paths_dirty = true;
	if (link->core || link->info.loopback ||
	    core_names(pe, link->info.ifindex))
		pe->core_dirty = true;
}

static void on_link(struct dataplane_user *user, const struct link_info *info)
{
	struct pe *pe = PE_OF(user, from_kernel);
	struct link *link = link_by_index(&pe->links, info->ifindex);

	if (link) {
		link->stale = false;
		if (same_bytes(&link->info, info))
			return;
		touch_link(pe, link);
	}
	if (!info->up)
		conduit_failed(pe, info->ifindex, false);
	touch_link(pe, links_set(&pe->links, info));
}

static void on_link_gone(struct dataplane_user *user, int ifindex)
{
	struct pe *pe = PE_OF(user, from_kernel);
	struct link *link = link_by_index(&pe->links, ifindex);

	conduit_failed(pe, ifindex, true);
	if (link) {
		touch_link(pe, link);
		links_del(&pe->links, link);
	}
}

static void on_address(struct dataplane_user *user, int ifindex,
		       const struct prefix *address, bool present)
{
	struct pe *pe = PE_OF(user, from_kernel);
	struct link *link = link_by_index(&pe->links, ifindex);

	if (!link)
		return;
	link_set_address(link, address, present);
	if (pe->gmpls)
		gmpls_touch_link(pe->gmpls, &link->info);
	/* Any link may get one of these when it comes up. */
	if (!addr_is_link_local(&address->addr) || core_names(pe, ifindex))
		pe->core_dirty = true;
}

static void on_listing(struct dataplane_user *user, bool done)
{
	struct pe *pe = PE_OF(user, from_kernel);

	hash_for_each(struct link, link, &pe->links.by_index, by_index) {
		if (!done) {
			link->stale = true;
			link->addresses.count = 0;
		} else if (link->stale) {
			on_link_gone(user, link->info.ifindex);
		}
	}
	pe->core_dirty = true;
}

static void on_route(struct dataplane_user *user, const struct prefix *prefix)
{
	struct pe *pe = PE_OF(user, from_kernel);

	ldp_retry_hellos(pe->ldp);
	if (!prefix) {
		pe->paths_dirty = true;
		return;
	}
	hash_for_each(struct tunnel, tunnel, &pe->tunnels, hash)
		if (prefix_contains(prefix, &tunnel->key.peer))
			tunnel_touch(tunnel);
	if (prefix_is_host(prefix))
		lsp_touch(pe, &prefix->addr, false);
}

static void on_module(struct dataplane_user *user)
{
	PE_OF(user, from_kernel)->module_dirty = true;
}

/* Whoever deleted it, it is put back if it is still wanted. */
static void on_deleted(struct dataplane_user *user, enum dataplane_object kind,
		       uint32_t id)
{
	struct pe *pe = PE_OF(user, from_kernel);
	struct link *link = link_by_index(&pe->links, (int)id);
	struct pseudowire *pw = pw_find(pe, id);

	if (kind >= OBJECT_PW && pw && pw->installed) {
		pw->doubtful = true;
		pw_set_inherited(pw, false);
		pw_touch(pw);
	} else if (kind >= OBJECT_PW) {
		relic_forget(pe, id);
	} else if (kind == OBJECT_CORE && link) {
		link->core = false;
		pe->core_dirty = true;
	} else if (kind == OBJECT_TUNNEL) {
		hash_for_each(struct tunnel, tunnel, &pe->tunnels, hash) {
			if (tunnel->id == id) {
				tunnel->doubtful = true;
				tunnel_touch(tunnel);
			}
		}
	}
}

/* The LAN whose device has @ifindex, or NULL. */
static struct service *lan_at(struct dataplane_user *user, int ifindex)
{
	struct service *service =
		service_of_device(PE_OF(user, from_kernel), ifindex);

	return service && service->lan && service->ifindex == ifindex ?
		       service :
		       NULL;
}

static void on_ce_seen(struct dataplane_user *user, const struct sighting *seen)
{
	const struct service *service = lan_at(user, seen->ifindex);

	if (service && service->lan->ipls)
		discovery_seen(service->lan->ipls, seen);
}

static void on_macs_lost(struct dataplane_user *user, int ifindex,
			 const struct mac *macs, size_t count)
{
	struct service *service = lan_at(user, ifindex);

	if (service && !service->lan->ipls && count)
		vpls_withdraw(service, NULL, macs, count);
}

static void on_channel(struct dataplane_user *user, uint32_t id,
		       struct cursor packet)
{
	struct pseudowire *pw = pw_find(PE_OF(user, from_kernel), id);

	if (pw && pw->protocol)
		oam_input(pw, packet);
}

static void on_labels(struct ldp_user *user, const struct addr *host)
{
	struct pe *pe = PE_OF(user, from_ldp);

	if (!host) {
		pe->paths_dirty = true;
		return;
	}
	hash_for_each(struct tunnel, tunnel, &pe->tunnels, hash)
		if (addr_equal(&tunnel->key.peer, host))
			tunnel_touch(tunnel);
	lsp_touch(pe, host, true);
}

void pe_report_session(struct pe *pe, const char *protocol,
		       const struct addr *peer, bool up, const char *why)
{
	if (up)
		log_info("%s: the session with %s is up", protocol,
			 addr_text(peer).s);
	else
		log_warning("%s: the session with %s is down: %s", protocol,
			    addr_text(peer).s, why);
	pe->user->session_changed(pe->user, protocol, peer, up, why);
}

static void on_session(struct ldp_user *user, const struct addr *lsr_id,
		       bool up, const char *why)
{
	pe_report_session(PE_OF(user, from_ldp), "ldp", lsr_id, up, why);
}

static void on_l2tp_connection(struct l2tp_user *user, const struct addr *peer,
			       bool up, const char *why)
{
	pe_report_session(PE_OF(user, from_l2tp), "l2tp", peer, up, why);
}

static void on_bgp_session(struct bgp_user *user, const struct addr *peer,
			   bool up, const char *why)
{
	pe_report_session(PE_OF(user, from_bgp), "bgp", peer, up, why);
}

static void on_path(struct bgp_user *user, struct bgp_path *path, bool present)
{
	directory_path_changed(PE_OF(user, from_bgp), path, present);
}

static struct pseudowire *pw_of(struct pw_signal *signal)
{
	return container_of(signal, struct pseudowire, signal);
}

static void on_signal(struct signaling_user *user, struct pw_signal *signal)
{
	struct pseudowire *pw = pw_of(signal);

	if (pw_is_bare(pw) && (signal->agreed.session || pw->tunnel->conduit))
		tunnel_touch(pw->tunnel);
	pw_touch(pw);
}

static enum pw_admission on_admit(struct signaling_user *user,
				  const struct addr *peer,
				  const struct pw_name *name)
{
	return services_admit(PE_OF(user, from_signaling), peer, name);
}

static void on_macs_withdrawn(struct signaling_user *user,
			      struct pw_signal *signal, const struct mac *macs,
			      size_t count)
{
	struct pseudowire *mate = pw_of(signal)->mate;

	if (mate && mate->protocol && mate->protocol->withdraw_macs)
		mate->protocol->withdraw_macs(&mate->signal, macs, count);
	else if (pw_of(signal)->service->model == &vpls_model)
		vpls_withdrawn(pw_of(signal), macs, count);
}

static enum ce_admission on_ce_offered(struct signaling_user *user,
				       struct pw_signal *signal,
				       const struct ce_binding *ce)
{
	return ipls_offered(pw_of(signal), ce);
}

static void on_ce_updated(struct signaling_user *user, struct pw_signal *signal,
			  const struct ce_binding *ce)
{
	ipls_updated(pw_of(signal), ce);
}

static void on_ce_withdrawn(struct signaling_user *user,
			    struct pw_signal *signal, uint32_t label)
{
	ipls_withdrawn(pw_of(signal), label);
}

static void on_ce_refused(struct signaling_user *user, struct pw_signal *signal,
			  uint32_t label, bool for_now, const char *why)
{
	ipls_refused(pw_of(signal), label, for_now, why);
}

void pe_events_init(struct pe *pe)
{
	pe->from_kernel = (struct dataplane_user){
		.link = on_link,
		.link_gone = on_link_gone,
		.address = on_address,
		.listing = on_listing,
		.route = on_route,
		.module = on_module,
		.deleted = on_deleted,
		.ce_seen = on_ce_seen,
		.macs_lost = on_macs_lost,
		.channel = on_channel,
	};
	pe->from_ldp = (struct ldp_user){ on_labels, on_session };
	pe->from_l2tp = (struct l2tp_user){ on_l2tp_connection };
	pe->from_bgp = (struct bgp_user){ on_path, on_bgp_session };
	pe->from_signaling = (struct signaling_user){
		.changed = on_signal,
		.admit = on_admit,
		.macs_withdrawn = on_macs_withdrawn,
		.ce_offered = on_ce_offered,
		.ce_updated = on_ce_updated,
		.ce_withdrawn = on_ce_withdrawn,
		.ce_refused = on_ce_refused,
	};
}
