// SPDX-License-Identifier: GPL-2.0
/* Every configuration key. Documentation/configuration.rst explains them. */

#include <limits.h>

#include "config/schema.h"
#include "lib/label.h"

#define VPWS (1U << SERVICE_VPWS)
#define VPLS (1U << SERVICE_VPLS)
#define IPLS (1U << SERVICE_IPLS)
#define POOL (1U << SERVICE_POOL)
#define SPLICE (1U << SERVICE_SPLICE)
#define GVPXC (1U << SERVICE_GVPXC)
#define GVPN (1U << SERVICE_GVPW | GVPXC)
#define EDGE (VPWS | VPLS | IPLS | POOL)
#define WIRED (EDGE | SPLICE)

#define RECORD struct label_range_config
static const struct key label_range_keys[] = {
	/* Above the usual segment routing block, 16000 to 23999. */
	{ KEY("min", min), NUMBER(LABEL_MIN, LABEL_MAX), .fallback = "24000" },
	{ KEY("max", max), NUMBER(LABEL_MIN, LABEL_MAX),
	  .fallback = "1048575" },
	{},
};
static const struct record_type label_range_record = {
	"label-range", sizeof(RECORD), label_range_keys, false
};
#undef RECORD

#define RECORD struct core_config
static const struct key core_keys[] = {
	{ KEY("interfaces", interfaces), .type = &ifname_type, .list = true },
	{ KEY("label-range", label_range), .record = &label_range_record },
	{},
};
static const struct record_type core_record = { "core", sizeof(RECORD),
						core_keys, false };
#undef RECORD

#define RECORD struct restart_config
static const struct key restart_keys[] = {
	{ KEY("enabled", enabled), BOOL(true) },
	{ KEY("time", time), NUMBER(3, 3600), .fallback = "120" },
	{},
};
static const struct record_type restart_record = { "graceful-restart",
						   sizeof(RECORD), restart_keys,
						   true };
#undef RECORD

#define RECORD struct metrics_config
static const struct key metrics_keys[] = {
	{ KEY("enabled", enabled), BOOL(false) },
	{ KEY("address", address), .type = &listen_type,
	  .fallback = "127.0.0.1" },
	{ KEY("port", port), NUMBER(1, 65535), .fallback = "9646" },
	{},
};
static const struct record_type metrics_record = { "metrics", sizeof(RECORD),
						   metrics_keys, true };
#undef RECORD

#define RECORD struct neighbor_config
#define NEIGHBOR_KEYS                                                        \
	{ KEY("address", address), .type = &prefix_type, .required = true }, \
		{ KEY("password", password), .type = &secret_type,           \
		  .max = CONFIG_PASSWORD_MAX },                              \
	{                                                                    \
		KEY("password-file", password_file), .type = &text_type,     \
						     .max = PATH_MAX - 1     \
	}

static const struct key neighbor_keys[] = {
	NEIGHBOR_KEYS,
	{ KEY("gtsm", gtsm), BOOL(true) },
	{},
};
static const struct record_type neighbor_record = { "a neighbor",
						    sizeof(RECORD),
						    neighbor_keys, true };

static const struct word encapsulations[] = {
	{ "ip", L2TP_OVER_IP },
	{ "udp", L2TP_OVER_UDP },
	{},
};

static const struct key l2tp_neighbor_keys[] = {
	NEIGHBOR_KEYS,
	{ KEY("encapsulation", encapsulation), KEYWORD(encapsulations),
	  .min = 1 },
	{},
};
static const struct record_type l2tp_neighbor_record = {
	"a neighbor", sizeof(RECORD), l2tp_neighbor_keys, true
};

static const struct word port_routes[] = {
	{ "true", PORT_ROUTES_ON },
	{ "false", PORT_ROUTES_OFF },
	{ "draft", PORT_ROUTES_DRAFT },
	{},
};

static const struct key bgp_neighbor_keys[] = {
	NEIGHBOR_KEYS,
	{ KEY("as", as), NUMBER(1, UINT32_MAX) },
	{ KEY("port", port), NUMBER(1, 65535), .fallback = "179" },
	{ KEY("local-address", local_address), .type = &address_type },
	{ KEY("passive", passive), BOOL(false) },
	{ KEY("multihop", multihop), BOOL(false) },
	{ KEY("route-reflector-client", client), BOOL(false) },
	{ KEY("next-hop-self", next_hop_self), BOOL(false) },
	{ KEY("local-preference", local_preference), NUMBER(0, UINT32_MAX),
	  .fallback = "100" },
	{ KEY("prefix-limit", prefix_limit), NUMBER(1, UINT32_MAX),
	  .fallback = "1000000" },
	{ KEY("route-target-constraint", target_constraint), BOOL(true) },
	{ KEY("discovery-routes", discovery_routes), BOOL(true) },
	{ KEY("port-routes", port_routes), KEYWORD(port_routes),
	  .fallback = "true" },
	{ KEY("packing", packing), BOOL(true) },
	{ KEY("length-in-bits", length_in_bits), BOOL(false) },
	{},
};
static const struct record_type bgp_neighbor_record = {
	"a neighbor", sizeof(RECORD), bgp_neighbor_keys, true
};
#undef RECORD

#define RECORD struct bgp_config
static const struct key bgp_keys[] = {
	{ KEY("as", as), NUMBER(1, UINT32_MAX) },
	{ KEY("listen-addresses", listen_addresses), .type = &address_type,
	  .list = true },
	{ KEY("port", port), NUMBER(1, 65535), .fallback = "179" },
	{ KEY("hold-time", hold_time), NUMBER(3, 65535), .fallback = "90" },
	{ KEY("cluster-id", cluster_id), .type = &router_id_type },
	{ KEY("neighbors", neighbors), .record = &bgp_neighbor_record,
	  .list = true },
	{},
};
static const struct record_type bgp_record = { "bgp", sizeof(RECORD), bgp_keys,
					       false };
#undef RECORD

static const struct word families[] = {
	{ "ipv4", AF_INET },
	{ "ipv6", AF_INET6 },
	{},
};

#define RECORD struct ldp_config
static const struct key ldp_keys[] = {
	{ KEY("enabled", enabled), BOOL(true) },
	{ KEY("transport-addresses", transport_addresses),
	  .type = &address_type, .list = true },
	{ KEY("transport-preference", transport_preference), KEYWORD(families),
	  .fallback = "ipv6" },
	{ KEY("hello-holdtime", hello_holdtime), NUMBER(3, 65534),
	  .fallback = "15" },
	{ KEY("targeted-holdtime", targeted_holdtime), NUMBER(3, 65534),
	  .fallback = "45" },
	{ KEY("keepalive-time", keepalive_time), NUMBER(3, 65535),
	  .fallback = "180" },
	{ KEY("mapping-limit", mapping_limit), NUMBER(1, UINT32_MAX),
	  .fallback = "200000" },
	{ KEY("explicit-null", explicit_null), BOOL(false) },
	{ KEY("transit", transit), BOOL(true) },
	{ KEY("neighbors", neighbors), .record = &neighbor_record,
	  .list = true },
	{},
};
static const struct record_type ldp_record = { "ldp", sizeof(RECORD), ldp_keys,
					       false };
#undef RECORD

static const struct word digests[] = {
	{ "md5", 0 },
	{ "sha1", 1 },
	{},
};

#define RECORD struct l2tp_config
static const struct key l2tp_keys[] = {
	{ KEY("encapsulation", encapsulation), KEYWORD(encapsulations),
	  .fallback = "ip" },
	{ KEY("hello-interval", hello_interval), NUMBER(1, 65535),
	  .fallback = "60" },
	{ KEY("retransmit-timeout", retransmit_timeout), NUMBER(10, 8000),
	  .fallback = "1000" },
	{ KEY("retransmits", retransmits), NUMBER(1, 1000), .fallback = "10" },
	{ KEY("digest", digest), KEYWORD(digests), .fallback = "md5" },
	{ KEY("cookie-length", cookie_length), NUMBER(0, 8), .fallback = "8" },
	{ KEY("sublayer", sublayer), BOOL(false) },
	{ KEY("neighbors", neighbors), .record = &l2tp_neighbor_record,
	  .list = true },
	{},
};
static const struct record_type l2tp_record = { "l2tp", sizeof(RECORD),
						l2tp_keys, false };
#undef RECORD

#define RECORD struct mac_config
static const struct key mac_keys[] = {
	{ KEY("mac", mac), .type = &mac_type, .required = true },
	{ KEY("addresses", addresses), .type = &address_type, .list = true,
	  .only = IPLS },
	{},
};

static const struct record_type mac_record = { "an item of 'macs'",
					       sizeof(RECORD), mac_keys, true };
#undef RECORD

#define RECORD struct attachment_config
static const struct key attachment_keys[] = {
	{ KEY("port", port), .type = &ifname_type, .required = true },
	{ KEY("vlan", vlan), NUMBER(1, 4094) },
	{ KEY("macs", macs), .record = &mac_record, .list = true,
	  .only = VPLS | IPLS },
	{ KEY("arp-generator", arp_generator), .type = &address_type,
	  .only = IPLS },
	{ KEY("vlans", vlans), .type = &range_type, .min = 1, .max = 4094,
	  .only = POOL },
	{ KEY("remote-pool", remote_pool), NUMBER(1, UINT32_MAX),
	  .only = POOL },
	{},
};
static const struct record_type attachment_record = { "an attachment",
						      sizeof(RECORD),
						      attachment_keys, true };
#undef RECORD

static const struct word identifier_forms[] = {
	{ "addresses", IDENTIFIERS_BOTH },
	{ "target", IDENTIFIERS_TARGET },
	{ "none", IDENTIFIERS_NONE },
	{},
};

static const struct word segment_signalings[] = {
	{ "ldp", SIGNALING_LDP + 1 },
	{ "l2tp", SIGNALING_L2TP + 1 },
	{ "static", SIGNALING_STATIC + 1 },
	{},
};

static const struct word segment_transports[] = {
	{ "mpls", L2VPN_TRANSPORT_MPLS + 1 },
	{ "udp", L2VPN_TRANSPORT_UDP + 1 },
	{ "gre", L2VPN_TRANSPORT_GRE + 1 },
	{},
};

#define RECORD struct peer_config
static const struct key peer_keys[] = {
	{ KEY("address", address), .type = &address_type, .required = true },
	{ KEY("local-label", local_label), NUMBER(LABEL_MIN, LABEL_MAX) },
	{ KEY("remote-label", remote_label), NUMBER(LABEL_MIN, LABEL_MAX) },
	{ KEY("spoke", spoke), BOOL(false), .only = VPLS },
	{ KEY("standby", standby), BOOL(false), .only = VPWS | VPLS },
	{ KEY("pw-id", pw_id), NUMBER(1, UINT32_MAX) },
	{ KEY("identifiers", identifiers), KEYWORD(identifier_forms),
	  .fallback = "addresses", .only = VPLS | IPLS },
	{ KEY("saii", saii), .type = &aii_type, .only = VPLS | SPLICE },
	{ KEY("taii", taii), .type = &aii_type, .only = VPLS | SPLICE },
	{ KEY("macs", macs), .record = &mac_record, .list = true,
	  .only = VPLS },
	{ KEY("signaling", signaling), KEYWORD(segment_signalings), .min = 1,
	  .only = SPLICE },
	{ KEY("transport", transport), KEYWORD(segment_transports), .min = 1,
	  .only = SPLICE },
	{},
};
static const struct record_type peer_record = { "a peer", sizeof(RECORD),
						peer_keys, true };
#undef RECORD

static const struct word service_types[] = {
	{ "vpws", SERVICE_VPWS },     { "vpls", SERVICE_VPLS },
	{ "ipls", SERVICE_IPLS },     { "pool", SERVICE_POOL },
	{ "splice", SERVICE_SPLICE }, { "gvpw", SERVICE_GVPW },
	{ "gvpxc", SERVICE_GVPXC },   {},
};

static const struct word signalings[] = {
	{ "ldp", SIGNALING_LDP },
	{ "l2tp", SIGNALING_L2TP },
	{ "static", SIGNALING_STATIC },
	{ "bgp", SIGNALING_BGP },
	{},
};

static const struct word discoveries[] = {
	{ "none", false },
	{ "bgp", true },
	{},
};

static const struct word transports[] = {
	{ "mpls", L2VPN_TRANSPORT_MPLS },
	{ "udp", L2VPN_TRANSPORT_UDP },
	{ "gre", L2VPN_TRANSPORT_GRE },
	{},
};

static const struct word pw_types[] = {
	{ "ethernet", PW_TYPE_ETHERNET },
	{ "ethernet-tagged", PW_TYPE_ETHERNET_TAGGED },
	{ "ip", PW_TYPE_IP },
	{},
};

static const struct word pw_tags[] = {
	{ "auto", PW_TAG_AUTO },
	{ "none", PW_TAG_NONE },
	{},
};

static const struct word control_words[] = {
	{ "true", CONTROL_WORD_ON },
	{ "false", CONTROL_WORD_OFF },
	{ "required", CONTROL_WORD_REQUIRED },
	{},
};

static const struct word flow_labels[] = {
	{ "true", FLOW_LABEL_TX | FLOW_LABEL_RX },
	{ "false", 0 },
	{ "transmit", FLOW_LABEL_TX },
	{ "receive", FLOW_LABEL_RX },
	{},
};

static const struct word revert_delays[] = {
	{ "never", REVERT_NEVER },
	{},
};

static const struct word ip_versions[] = {
	{ "both", 0 },
	{ "ipv4", AF_INET },
	{ "ipv6", AF_INET6 },
	{},
};

static const struct word roles[] = {
	{ "pe", false },
	{ "ce", true },
	{},
};

#define RECORD struct service_config
#define ROUTES_KEY(key, field) PART_KEY(key, routes, field)
#define LAN_KEY(key, field) PART_KEY(key, lan, field)
#define GVPN_KEY(key, field) PART_KEY(key, gvpn, field)
static const struct key service_keys[] = {
	{ KEY("name", name), .type = &ifname_type, .required = true },
	{ KEY("type", type), KEYWORD(service_types), .required = true },
	{ KEY("description", description), .type = &text_type,
	  .max = PW_DESCRIPTION_MAX },
	{ KEY("enabled", enabled), BOOL(true) },
	{ KEY("attachments", attachments), .record = &attachment_record,
	  .list = true, .only = EDGE },
	{ KEY("signaling", signaling), KEYWORD(signalings), .fallback = "ldp",
	  .only = WIRED },
	{ KEY("pw-id", pw_id), NUMBER(1, UINT32_MAX), .only = WIRED & ~POOL },
	{ KEY("vpn-id", vpn_id), .type = &vpn_id_type },
	{ KEY("agi", agi), .type = &agi_type, .only = WIRED },
	{ KEY("saii", saii), .type = &aii_type, .only = VPWS },
	{ KEY("taii", taii), .type = &aii_type, .only = VPWS },
	{ KEY("peers", peers), .record = &peer_record, .list = true,
	  .only = WIRED & ~POOL },
	{ KEY("eligible-peers", eligible_peers), .type = &prefix_type,
	  .list = true, .only = WIRED & ~POOL },
	{ KEY("group-id", group_id), NUMBER(0, UINT32_MAX), .fallback = "0",
	  .only = WIRED },
	{ KEY("pw-type", pw_type), KEYWORD(pw_types), .fallback = "ethernet",
	  .only = WIRED & ~IPLS },
	{ KEY("pw-tag", pw_tag), NUMBER(0, 4094), .words = pw_tags,
	  .fallback = "auto", .only = VPWS | VPLS | POOL },
	{ KEY("control-word", control_word), KEYWORD(control_words),
	  .fallback = "true", .only = WIRED },
	{ KEY("sequencing", sequencing), BOOL(false),
	  .only = VPWS | VPLS | POOL },
	{ KEY("flow-label", flow_label), KEYWORD(flow_labels),
	  .fallback = "false", .only = VPWS | VPLS | POOL },
	{ KEY("mtu", mtu), NUMBER(68, 65535), .fallback = "1500" },
	{ KEY("signaled-mtu", signaled_mtu), NUMBER(1, 65535), .only = WIRED },
	{ KEY("ignore-mtu-mismatch", ignore_mtu_mismatch), BOOL(false),
	  .only = WIRED },
	{ KEY("status-tlv", status_tlv), BOOL(true), .only = WIRED },
	{ KEY("label-withdraw", label_withdraw), BOOL(true), .only = WIRED },
	{ KEY("transport", transport), KEYWORD(transports), .fallback = "mpls",
	  .only = WIRED },
	{ KEY("unlabeled", unlabeled), BOOL(false), .only = WIRED },
	{ KEY("fragment", fragment), BOOL(false), .only = WIRED },
	{ KEY("ttl", ttl), NUMBER(1, 255), .fallback = "255", .only = WIRED },
	{ KEY("traffic-class", traffic_class), NUMBER(0, 7), .fallback = "0",
	  .only = WIRED },
	{ KEY("vccv", vccv), BOOL(true), .only = WIRED & ~IPLS },
	{ KEY("bfd", bfd), BOOL(false), .only = VPWS | VPLS | POOL },
	{ KEY("bfd-interval", bfd_interval), NUMBER(10, 60000),
	  .fallback = "300", .only = VPWS | VPLS | POOL },
	{ KEY("bfd-multiplier", bfd_multiplier), NUMBER(2, 255),
	  .fallback = "3", .only = VPWS | VPLS | POOL },
	{ KEY("revert-delay", revert_delay), NUMBER(0, 86400),
	  .words = revert_delays, .fallback = "10", .only = VPWS | VPLS },
	{ LAN_KEY("flood-rate", flood_rate), NUMBER(1, L2VPN_MAX_RATE),
	  .only = VPLS | IPLS },
	{ LAN_KEY("mac-limit", mac_limit), NUMBER(1, 16777216),
	  .fallback = "8192", .only = VPLS | IPLS },
	{ LAN_KEY("ageing-time", ageing_time), NUMBER(1, L2VPN_MAX_AGEING_TIME),
	  .fallback = "300", .only = VPLS },
	{ LAN_KEY("ip-versions", ip_versions), KEYWORD(ip_versions),
	  .fallback = "both", .only = IPLS },
	{ LAN_KEY("ce-limit", ce_limit), NUMBER(1, 1000000), .fallback = "1024",
	  .only = IPLS },
	{ LAN_KEY("discovery-rate", discovery_rate), NUMBER(1, 1000000),
	  .fallback = "200", .only = IPLS },
	{ LAN_KEY("probe-interval", probe_interval), NUMBER(1, 86400),
	  .fallback = "10", .only = IPLS },
	{ LAN_KEY("probe-misses", probe_misses), NUMBER(1, 255),
	  .fallback = "3", .only = IPLS },
	{ LAN_KEY("source-mac", source_mac), .type = &mac_type, .only = IPLS },
	{ LAN_KEY("verify-source", verify_source), BOOL(false), .only = IPLS },
	{ LAN_KEY("proxy-arp", proxy_arp), BOOL(false), .only = IPLS },
	{ KEY("discovery", discovery), KEYWORD(discoveries), .fallback = "none",
	  .only = WIRED },
	{ ROUTES_KEY("route-distinguisher", distinguisher),
	  .type = &distinguisher_type, .only = WIRED },
	{ ROUTES_KEY("route-targets", route_targets), .type = &target_type,
	  .list = true },
	{ ROUTES_KEY("import-targets", import_targets), .type = &target_type,
	  .list = true },
	{ ROUTES_KEY("export-targets", export_targets), .type = &target_type,
	  .list = true },
	{ LAN_KEY("ve-id", ve_id), NUMBER(1, 65535), .only = VPLS },
	{ KEY("pool-id", pool_id), NUMBER(1, UINT32_MAX), .only = POOL },
	{ LAN_KEY("n-pe", n_pe), .type = &address_type, .only = VPLS },
	{ KEY("u-pes", u_pes), .type = &router_id_type, .list = true,
	  .only = SPLICE },
	{ GVPN_KEY("role", is_ce), KEYWORD(roles), .fallback = "pe",
	  .only = GVPN },
	{ GVPN_KEY("ports", ports), .record = &port_record, .list = true,
	  .only = GVPN },
	{ GVPN_KEY("circuits", circuits), .record = &call_record, .list = true,
	  .only = GVPN },
	{ GVPN_KEY("accept", accept), BOOL(true), .only = GVPN },
	{ GVPN_KEY("single-circuit", single_circuit), BOOL(true),
	  .only = GVPN },
	{ GVPN_KEY("bandwidth-threshold", threshold), NUMBER(0, 100),
	  .fallback = "10", .only = GVPN },
	{ GVPN_KEY("ospf", ospf), .record = &ospf_record, .only = GVPXC },
	{ GVPN_KEY("trunks", trunks), .record = &trunk_record, .list = true,
	  .only = GVPXC },
	{ GVPN_KEY("trunk-bandwidth", trunk_bandwidth), .type = &bandwidth_type,
	  .fallback = "100M", .only = GVPXC },
	{},
};
const struct record_type service_record = { "a service", sizeof(RECORD),
					    service_keys, false };
#undef RECORD

#define RECORD struct config
static const struct key config_keys[] = {
	{ KEY("router-id", router_id), .type = &router_id_type,
	  .required = true },
	{ .name = "templates" },
	{ KEY("core", core), .record = &core_record },
	{ KEY("ldp", ldp), .record = &ldp_record },
	{ KEY("l2tp", l2tp), .record = &l2tp_record },
	{ KEY("rsvp", rsvp), .record = &rsvp_record },
	{ KEY("bgp", bgp), .record = &bgp_record },
	{ KEY("graceful-restart", restart), .record = &restart_record },
	{ KEY("metrics", metrics), .record = &metrics_record },
	{ KEY("services", services), .record = &service_record, .list = true },
	{},
};
const struct record_type config_record = { "the configuration",
					   offsetof(RECORD, memory),
					   config_keys, false };
#undef RECORD

const char *config_transport_name(uint32_t transport)
{
	if (transport == L2VPN_TRANSPORT_DEVICE)
		return "l2tp";
	return transport == L2VPN_TRANSPORT_LOCAL ?
		       "local" :
		       word_name(transports, transport);
}

const char *config_signaling_name(uint32_t signaling)
{
	if (signaling == SIGNALING_RSVP)
		return "rsvp";
	return signaling == SIGNALING_LOCAL ? "local" :
					      word_name(signalings, signaling);
}

const char *config_service_type_name(uint32_t type)
{
	return word_name(service_types, type);
}
