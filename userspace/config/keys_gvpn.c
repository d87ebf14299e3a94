// SPDX-License-Identifier: GPL-2.0
/* The records of generalized VPNs. Documentation/gvpn.rst explains them. */

#include "config/schema.h"

#define RECORD struct rsvp_config
static const struct key rsvp_keys[] = {
	{ KEY("enabled", enabled), BOOL(false) },
	{ KEY("refresh-interval", refresh_interval), NUMBER(100, 600000),
	  .fallback = "30000" },
	{ KEY("hello-interval", hello_interval), NUMBER(0, 60000),
	  .fallback = "3000" },
	{ KEY("link-bandwidth", link_bandwidth), .type = &bandwidth_type },
	{ KEY("lsp-limit", lsp_limit), NUMBER(1, UINT32_MAX),
	  .fallback = "100000" },
	{},
};
const struct record_type rsvp_record = { "rsvp", sizeof(RECORD), rsvp_keys,
					 true };
#undef RECORD

static const struct word channels[] = {
	{ "vlan", SWITCH_VLAN },
	{ "port", SWITCH_PORT },
	{ "label", SWITCH_LABEL },
	{},
};

#define RECORD struct port_config
static const struct key port_keys[] = {
	{ KEY("port", port), .type = &ifname_type, .required = true },
	{ KEY("cpi", cpi), .type = &port_id_type },
	{ KEY("vpn-ppi", vpn_ppi), .type = &port_id_type },
	{ KEY("ppi", ppi), .type = &port_id_type },
	{ KEY("channel", channel), KEYWORD(channels), .fallback = "vlan" },
	{ KEY("vlans", vlans), .type = &range_type, .min = 1, .max = 4094,
	  .fallback = "2-4094" },
	{ KEY("bandwidth", bandwidth), .type = &bandwidth_type,
	  .fallback = "1G" },
	{ KEY("control-interface", control_interface), .type = &ifname_type },
	{ KEY("control-address", control_address), .type = &address_type },
	{ KEY("control-peer", control_peer), .type = &address_type },
	{ KEY("peer-as", peer_as), NUMBER(1, UINT32_MAX) },
	{ KEY("circuit-limit", circuit_limit), NUMBER(1, 4094),
	  .fallback = "64" },
	{ KEY("request-rate", request_rate), NUMBER(1, 1000), .fallback = "5" },
	{ KEY("route-targets", route_targets), .type = &target_type,
	  .list = true },
	{ KEY("import-targets", import_targets), .type = &target_type,
	  .list = true },
	{ KEY("export-targets", export_targets), .type = &target_type,
	  .list = true },
	{},
};
const struct record_type port_record = { "a port", sizeof(RECORD), port_keys,
					 false };
#undef RECORD

#define RECORD struct call_config
static const struct key call_keys[] = {
	{ KEY("name", name), .type = &ifname_type, .required = true },
	{ KEY("to", to), .type = &port_id_type, .required = true },
	{ KEY("port", port), .type = &ifname_type },
	{ KEY("bandwidth", bandwidth), .type = &bandwidth_type,
	  .fallback = "10M" },
	{ KEY("route", route), .type = &port_id_type, .list = true },
	{ KEY("passive", passive), BOOL(false) },
	{},
};
const struct record_type call_record = { "a circuit", sizeof(RECORD), call_keys,
					 false };
#undef RECORD

#define RECORD struct trunk_config
static const struct key trunk_keys[] = {
	{ KEY("to", to), .type = &address_type, .required = true },
	{ KEY("bandwidth", bandwidth), .type = &bandwidth_type,
	  .required = true },
	{ KEY("route", route), .type = &port_id_type, .list = true },
	{},
};
const struct record_type trunk_record = { "a trunk", sizeof(RECORD), trunk_keys,
					  false };
#undef RECORD

#define RECORD struct ospf_config
static const struct key ospf_keys[] = {
	{ KEY("router-id", router_id), .type = &router_id_type },
	{ KEY("area", area), .type = &area_type, .fallback = "0.0.0.0" },
	{ KEY("hello-interval", hello_interval), NUMBER(1, 65535),
	  .fallback = "10" },
	{ KEY("dead-interval", dead_interval), NUMBER(2, 65535),
	  .fallback = "40" },
	{ KEY("lsa-limit", lsa_limit), NUMBER(1, 1000000),
	  .fallback = "10000" },
	{},
};
const struct record_type ospf_record = { "ospf", sizeof(RECORD), ospf_keys,
					 true };
#undef RECORD
