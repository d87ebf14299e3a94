// SPDX-License-Identifier: GPL-2.0
/* The rules for LDP, L2TP, BGP and their neighbours. */

#include <errno.h>

#include "config/check.h"

#define AS_TRANS 23456 /* RFC 6793 */

static void read_password(struct checker *c, struct neighbor_config *n)
{
	const struct node *at = node_value(n->node, "password-file");
	const struct config_source *source = c->tree->source;
	struct buf path = {}, text = {};
	int err;

	/* Made absolute, so that the printed configuration reads back anywhere. */
	if (n->password_file[0] != '/') {
		char *base = source->directory ? xstrdup(source->directory) :
						 config_directory(source->name);

		buf_printf(&path, "%s/%s", base, n->password_file);
		n->password_file =
			obstack_copy0(&c->config->memory, path.data, path.len);
		free(base);
	}

	err = buf_read_file(&text, n->password_file, CONFIG_PASSWORD_MAX + 2);
	while (text.len && (text.data[text.len - 1] == '\n' ||
			    text.data[text.len - 1] == '\r'))
		text.len--;
	if (err && err != -EFBIG)
		tree_error(c->tree, at, "cannot read the password file: %s",
			   strerror(-err));
	else if (err || !text.len || text.len > CONFIG_PASSWORD_MAX ||
		 strcspn(buf_string(&text), "\n") != text.len)
		tree_error(
			c->tree, at,
			"the password file must hold one line of 1 to %d bytes",
			CONFIG_PASSWORD_MAX);
	else
		n->password =
			obstack_copy0(&c->config->memory, text.data, text.len);
	buf_free(&path);
	buf_free(&text);
}

static void reveal_password(struct checker *c, struct neighbor_config *n,
			    const struct neighbor_list *running)
{
	for (size_t i = 0; running && i < running->count; i++) {
		const struct neighbor_config *old = &running->items[i];

		if (old->password && same_bytes(&old->address, &n->address)) {
			n->password = obstack_copy0(&c->config->memory,
						    old->password,
						    strlen(old->password));
			return;
		}
	}
	refuse(c, !c->tree->source->keep_hidden, n->node, "password",
	       CONFIG_HIDDEN
	       " keeps the running password, and this neighbor has none; write the password");
}

static void check_neighbor(struct checker *c, enum claim_kind kind,
			   struct neighbor_config *n,
			   const struct neighbor_list *running)
{
	claim_key(c, kind, &n->address, sizeof(n->address));
	claim(c, n->node, "neighbor %s", prefix_text(&n->address).s);

	if (n->password && n->password_file)
		refuse(c, true, n->node, "password-file",
		       "give 'password' or 'password-file', not both");
	else if (n->password_file)
		read_password(c, n);
	else if (n->password && !strcmp(n->password, CONFIG_HIDDEN))
		reveal_password(c, n, running);
}

static bool repeats_family(const struct addr *addrs, size_t count)
{
	return count > 2 || (count == 2 && addrs[0].family == addrs[1].family);
}

void check_reachable(struct checker *c, const struct node *at,
		     const struct addr *addr)
{
	if (!config_transport_address(c->config, addr->family))
		tree_error(
			c->tree, at,
			"a peer over %s needs such an address in 'ldp.transport-addresses'",
			family_name(addr->family));
}

void check_ldp(struct checker *c, const struct ldp_config *ldp)
{
	const struct config *running = c->tree->source->running;

	refuse(c,
	       repeats_family(ldp->transport_addresses.items,
			      ldp->transport_addresses.count),
	       ldp->node, "transport-addresses",
	       "there can be one transport address for IPv4 and one for IPv6");
	array_for_each(n, &ldp->neighbors) {
		check_neighbor(c, CLAIM_NEIGHBOR, n,
			       running ? &running->ldp.neighbors : NULL);
		check_reachable(c, n->node, &n->address.addr);
	}
}

void check_l2tp(struct checker *c, const struct l2tp_config *l2tp)
{
	const struct config *running = c->tree->source->running;

	refuse(c, l2tp->cookie_length % 4, l2tp->node, "cookie-length",
	       "a cookie has 0, 4 or 8 bytes");
	array_for_each(n, &l2tp->neighbors) {
		check_neighbor(c, CLAIM_L2TP_NEIGHBOR, n,
			       running ? &running->l2tp.neighbors : NULL);
		check_reachable(c, n->node, &n->address.addr);
	}
}

static void check_bgp_neighbor(struct checker *c, const struct bgp_config *bgp,
			       const struct neighbor_config *n)
{
	bool external = n->as && n->as != bgp->as;
	int family = n->address.addr.family;

	refuse(c, n->as == AS_TRANS, n->node, "as", "AS 23456 is reserved");
	refuse(c, external && n->client, n->node, "route-reflector-client",
	       "a reflector's client must be in its AS");
	refuse(c, !external && is_given(n->node, "local-preference"), n->node,
	       "local-preference",
	       "'local-preference' is for a neighbor in another AS");
	refuse(c, n->local_address.family && n->local_address.family != family,
	       n->node, "local-address",
	       "the two addresses differ in IP version");
	refuse(c,
	       (n->passive || !prefix_is_host(&n->address)) &&
		       !config_bgp_listen_address(bgp, family).family,
	       n->node, "address",
	       "this neighbor must call us, and 'listen-addresses' has none of its IP version");
}

void check_bgp(struct checker *c, const struct bgp_config *bgp)
{
	const struct config *running = c->tree->source->running;

	refuse(c, !bgp->as && bgp->neighbors.count, bgp->node, "as",
	       "bgp needs 'as'");
	refuse(c, bgp->as == AS_TRANS, bgp->node, "as", "AS 23456 is reserved");
	refuse(c,
	       repeats_family(bgp->listen_addresses.items,
			      bgp->listen_addresses.count),
	       bgp->node, "listen-addresses",
	       "there can be one listen address for IPv4 and one for IPv6");
	array_for_each(n, &bgp->neighbors) {
		check_neighbor(c, CLAIM_BGP_NEIGHBOR, n,
			       running ? &running->bgp.neighbors : NULL);
		check_bgp_neighbor(c, bgp, n);
	}
}
