// SPDX-License-Identifier: GPL-2.0
/* L2TP as JSON. Fields may be added, but never changed. */

#include "l2vpnd/daemon.h"
#include "l2vpnd/json.h"
#include "service/pseudowire.h"

static void add_peer(void *rows, const struct l2tp_peer_info *info)
{
	json_t *row = json_object();

	set(row, "address", addr_value(&info->address));
	set(row, "router_id", addr_value(&info->router_id));
	set(row, "host_name", text_value(info->host_name));
	set(row, "state", json_string(info->state));
	set(row, "detail", text_value(info->detail));
	set(row, "encapsulation", json_string(info->udp ? "udp" : "ip"));
	set(row, "authenticated", json_boolean(info->authenticated));
	set(row, "uptime", number_if(info->established, info->uptime / 1000));
	set(row, "local_id", number_if(info->local_id, info->local_id));
	set(row, "remote_id", number_if(info->remote_id, info->remote_id));
	set(row, "sessions", number(info->sessions));
	set(row, "retransmissions", number(info->retransmissions));
	json_array_append_new(rows, row);
}

json_t *view_l2tp(struct daemon *daemon, struct request *request)
{
	json_t *neighbors = json_array(), *rejected = json_object();

	l2tp_for_each_peer(daemon->pe->l2tp, add_peer, neighbors);
	l2tp_for_each_rejection(daemon->pe->l2tp, add_counter, rejected);
	return json_pack("{s:o, s:o}", "neighbors", neighbors, "rejected",
			 rejected);
}

/* The cookies are left out, as they are what keeps forged packets away. */
json_t *view_l2tp_session(const struct pseudowire *pw)
{
	const struct pw_session *session = pw->signal.agreed.session;
	json_t *row;

	if (!session)
		return NULL;
	row = json_object();
	set(row, "local_id", number(session->local.id));
	set(row, "remote_id", number(session->remote.id));
	set(row, "encapsulation",
	    json_string(session->udp_port ? "udp" : "ip"));
	set(row, "local_cookie_length", number(session->local.cookie_len));
	set(row, "remote_cookie_length", number(session->remote.cookie_len));
	set(row, "sublayer", json_boolean(session->sublayer));
	return row;
}
