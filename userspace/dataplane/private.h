/* SPDX-License-Identifier: GPL-2.0 */
/* The netlink sockets, and what the files of this directory share. */
#ifndef L2VPN_DATAPLANE_PRIVATE_H
#define L2VPN_DATAPLANE_PRIVATE_H

#include <libmnl/libmnl.h>

#include "dataplane/dataplane.h"

#define NETLINK_BUFFER 65536

struct dataplane {
	/* Events have sockets of their own, so that none is taken for a reply. */
	struct mnl_socket *route, *route_events;
	struct mnl_socket *generic, *generic_events;
	/* Customers and peers can fill these, so their overruns mean nothing. */
	struct mnl_socket *station_events, *channel_events;
	struct dataplane_user *user; /* during dataplane_poll() */
	bool wants_module, listed;
	uint16_t family; /* the module's, or 0 without it */
	uint32_t sequence;
	struct text error;
	_Alignas(struct nlmsghdr) char request[NETLINK_BUFFER];
	_Alignas(struct nlmsghdr) char reply[NETLINK_BUFFER];
};

/* netlink.c */

/* Starts a request, which has @header_len zeroed bytes of family header. */
struct nlmsghdr *nl_start(struct dataplane *dp, uint16_t type, uint16_t flags,
			  size_t header_len);
/* Sends it, and hands each reply to @callback, which may be NULL. */
int nl_request(struct dataplane *dp, struct mnl_socket *socket,
	       mnl_cb_t callback, void *data);
/* Fills @tb, which has @count entries, from a message, a nest or bytes. */
void nl_parse(const struct nlmsghdr *nlh, size_t header_len,
	      const struct nlattr **tb, size_t count);
void nl_parse_nest(const struct nlattr *nest, const struct nlattr **tb,
		   size_t count);
void nl_parse_bytes(const void *bytes, size_t len, const struct nlattr **tb,
		    size_t count);
/* These give zero for an attribute that is absent or of the wrong size. */
uint32_t nl_u32(const struct nlattr *attr);
uint64_t nl_u64(const struct nlattr *attr);
struct addr nl_addr(const struct nlattr *attr);
bool nl_string_is(const struct nlattr *attr, const char *text);
void nl_put_flag(struct nlmsghdr *nlh, uint16_t type, bool set);
void nl_put_addr(struct nlmsghdr *nlh, uint16_t type, const struct addr *addr);

/* link.c. The data of an event handler is the struct dataplane. */
int link_event(const struct nlmsghdr *nlh, void *data);
int address_event(const struct nlmsghdr *nlh, void *data);
void link_silence(struct dataplane *dp, const char *name);
int links_list(struct dataplane *dp);
/* Appends the index of each vpls and ipls device, for cursor_u32(). */
void links_list_lans(struct dataplane *dp, struct buf *lans);

/* route.c */
void route_event(const struct nlmsghdr *nlh, struct dataplane *dp);
void transit_list(struct dataplane *dp, struct inventory *inventory);
void transit_flush(struct dataplane *dp);

/* module.c */
struct nlmsghdr *generic_start(struct dataplane *dp, uint16_t family,
			       uint8_t cmd, uint16_t flags);
/* Its ID, or 0. Asking loads its module, if that is installed. */
uint16_t generic_family(struct dataplane *dp, const char *name);
int module_watch(struct dataplane *dp);
void module_find(struct dataplane *dp);
int module_event(const struct nlmsghdr *nlh, void *data);
int channel_event(const struct nlmsghdr *nlh, void *data);
/* A request about the object with @key, or with 0 about none. */
struct nlmsghdr *module_start(struct dataplane *dp, uint8_t cmd, uint32_t key);
int module_request(struct dataplane *dp, mnl_cb_t callback, void *data);

/* lan.c */
int station_event(const struct nlmsghdr *nlh, void *data);
void lans_flush(struct dataplane *dp);

#endif
