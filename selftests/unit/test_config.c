// SPDX-License-Identifier: GPL-2.0
/* Reading, refusing, printing and comparing configurations. */

#include "config/tree.h"
#include "harness/unit.h"

#define ID "router-id: 192.0.2.1\n"
#define ONE(keys) ID "services:\n- {name: a, type: vpws, " keys "}\n"
#define WIRE(keys) ONE("pw-id: 1, peers: 192.0.2.2, " keys)
#define VPLS(keys) ID "services:\n- {name: a, type: vpls, pw-id: 1, " keys "}\n"
#define IPLS(keys) ID "services:\n- {name: a, type: ipls, pw-id: 1, " keys "}\n"
#define BGP(keys) ID "bgp: {as: 1, " keys "}\n"
#define FOUND(keys) BGP("") "services:\n- {name: a, vpn-id: 1:1, " keys "}\n"
#define POOL(keys) FOUND("type: pool, pool-id: 1, " keys)
#define SPLICE(peers) \
	ID "services: [{name: a, type: splice, peers: [" peers "]}]\n"
#define MAC "00:00:5e:00:53:01"
#define SECOND(keys) "- {name: b, type: vpws, " keys "}\n"

static const char plain[] = ID "core:\n"
			       "  interfaces: [core0]\n"
			       "services:\n"
			       "  - name: acme\n"
			       "    type: vpws\n"
			       "    description: Zürich\n"
			       "    attachments: [{port: eth2, vlan: 100}]\n"
			       "    vpn-id: \"65000:100\"\n"
			       "    peers: [192.0.2.2]\n"
			       "    control-word: false\n";

static void assert_refused(const void *text, size_t len, const char *message)
{
	struct config_source source = { .name = "f" };

	corpus_save("config", text, len);
	if (config_parse(&source, text, len))
		fail_msg("accepted: %.200s", (const char *)text);
	assert_contains(buf_string(&source.errors), message);
	buf_free(&source.errors);
}

static void add_change(void *out, const char *action, const char *service,
		       const char *keys)
{
	buf_printf(out, "%s %s (%s); ", action, service ? service : "-",
		   keys ? keys : "");
}

static void assert_changes(const char *from, const void *to, size_t len,
			   const char *want)
{
	struct config *a = parse_config(from);
	struct config_source source = { .name = "f", .running = a };
	struct config *b = config_parse(&source, to, len);
	struct buf changes = {};

	assert_string_equal(buf_string(&source.errors), "");
	config_diff(a, b, add_change, &changes);
	assert_string_equal(buf_string(&changes), want);
	buf_free(&source.errors);
	buf_free(&changes);
	config_free(a);
	config_free(b);
}

static void test_values_and_defaults(void **state)
{
	struct config *config = parse_config(plain);
	const struct service_config *s = config->services.items;

	assert_string_equal(
		addr_text(config_transport_address(config, AF_INET)).s,
		"192.0.2.1");
	assert_null(config_transport_address(config, AF_INET6));
	assert_string_equal(config->core.interfaces.items->s, "core0");
	assert_int_equal(config->ldp.keepalive_time, 180);
	assert_int_equal(s->attachments.items->vlan, 100);
	assert_bytes(cursor_of(s->vpn_id.value, s->vpn_id.len),
		     "000a fde8 00000064");
	assert_int_equal(s->control_word, CONTROL_WORD_OFF);
	assert_int_equal(s->signaling, SIGNALING_LDP);
	assert_int_equal(s->transport, L2VPN_TRANSPORT_MPLS);
	assert_int_equal(s->mtu, 1500);
	config_free(config);
}

static void test_services_keep_their_settings_apart(void **state)
{
	struct config *config = parse_config(
		ID "services:\n"
		   "- {name: a, type: vpls, pw-id: 1}\n"
		   "- {name: b, type: vpls, pw-id: 2, mac-limit: 7}\n"
		   "- {name: c, type: vpls, pw-id: 3, ageing-time: 9}\n"
		   "- {name: d, type: vpls, pw-id: 4}\n");
	const struct service_config *s = config->services.items;

	for (size_t i = 0; i < 4; i++) {
		assert_int_equal(s[i].lan->mac_limit, i == 1 ? 7 : 8192);
		assert_int_equal(s[i].lan->ageing_time, i == 2 ? 9 : 300);
	}
	assert_ptr_equal(s[0].lan, s[3].lan);
	config_free(config);
}

static void test_other_spellings(void **state)
{
	static const char *const same[] = {
		"\xef\xbb\xbf---\r\nRouter-ID: '192.0.2.1'\r\nCORE: {interfaces: core0}\r\nservices:\r\n"
		"- {name: acme, Type: VPWS, description: Zürich, vpn-id: 65000:100, peers: 192.0.2.2,\r\n"
		"   attachments: {port: eth2, vlan: 0x64}, control-word: Off, transport: MPLS}\r\n...\r\n",

		ID
		"core: {interfaces: [core0]}\nldp:\n"
		"templates:\n"
		"  - &base {type: vpws, control-word: no, mtu: 9000, peers: &far [192.0.2.2]}\n"
		"  - &near {<<: *base, mtu: 1400, description: Zürich}\n"
		"  - &late {description: loses, vpn-id: 65000:0100}\n"
		"services:\n"
		"  - mtu: 1500\n    <<: [*near, *late]\n    name: acme\n    peers: *far\n"
		"    attachments: [{vlan: '100', port: eth2}]\n",
	};

	for (size_t i = 0; i < ARRAY_SIZE(same); i++)
		assert_changes(plain, same[i], strlen(same[i]), "");
}

static void test_utf16(void **state)
{
	for (int form = 0; form < 4; form++) {
		bool big = form & 1, marked = form & 2;
		struct buf text = {};

		if (marked)
			buf_u16(&text, big ? 0xfeff : 0xfffe);
		for (const uint8_t *c = (const uint8_t *)plain; *c; c++) {
			uint16_t unit = *c == 0xc3 ? 0xc0 | *++c : *c;

			buf_u16(&text, big ? unit : (uint16_t)(unit << 8));
		}
		assert_changes(plain, text.data, text.len, "");
		buf_free(&text);
	}
}

/* A file, and a part of its error. */
static const char *const errors[][2] = {
	{ "", "f:1:1: the file is empty" },
	{ "# nothing\n---\n", "f:1:1: the file is empty" },
	{ "- a", "f:1:1: the configuration must be a mapping" },
	{ "core: {}", "f:1:1: the configuration needs 'router-id'\n" },
	{ "routerid: 1",
	  "f:1:1: unknown key 'routerid' in the configuration; did you mean 'router-id'?\n" },
	{ ID "zzz: 1", "f:2:1: unknown key 'zzz' in the configuration\n" },
	{ ID "ldp: {neighbours: []}",
	  "f:2:7: unknown key 'neighbours' in ldp; did you mean 'neighbors'?" },
	{ WIRE("mut: 1500"), "did you mean 'mtu'?" },
	{ ID "Router-Id: 192.0.2.1",
	  "f:2:1: duplicate key 'router-id', first on line 1" },
	{ ID "core:\n\tinterfaces: a",
	  "f:3:1: a tab; YAML is indented with spaces" },
	{ "router-id:\xc2\xa0"
	  "192.0.2.1\ncore: {}",
	  "f:1:11: a no-break space; YAML needs a plain one" },
	{ ID "core: [a\n",
	  "while parsing a flow sequence that starts on line 2" },
	{ ID "core: *x", "f:2:7: no complete anchor '&x'" },
	{ ID "templates: &x [*x]", "f:2:16: no complete anchor '&x'" },
	{ ID "core: {<<: [a]}", "f:2:13: only a mapping can be merged" },
	{ ID "---\n" ID, "f:3:1: a second YAML document" },
	{ ID "# caf\xe9\n",
	  "f:2:6: incomplete UTF-8 octet sequence; save the file as UTF-8" },
	{ "router-id: \"a\\0\"", "f:1:12: this value holds a NUL" },
	{ "router-id: \"\\e[2J\"", "not '?[2J'" },
	{ "router-id: 2001:db8::1",
	  "f:1:12: 'router-id' must be a unicast IPv4 address, not '2001:db8::1'" },
	{ "router-id: 224.0.0.1", "must be a unicast IPv4 address" },
	{ "router-id:", "'router-id' needs a value" },
	{ "router-id: [192.0.2.1]", "takes a plain value here, not a list" },
	{ ID "core: {interfaces: [a, 0123456789abcdef]}",
	  "f:2:24: 'interfaces' must be an interface name" },
	{ ID "core: {interfaces: 'a%d'}", "must be an interface name" },
	{ ID "core: {interfaces: [a, a]}",
	  "f:2:24: 'a' is used twice, first on line 2" },
	{ ID "core: {label-range: {max: 100}}", "'min' is above 'max'" },
	{ ID "ldp: {neighbors: 192.0.2.1/24}",
	  "must be either 192.0.2.1 or 192.0.2.0/24" },
	{ ID "ldp: {neighbors: [192.0.2.2, 192.0.2.2/32]}",
	  "neighbor 192.0.2.2 is used twice" },
	{ ID "ldp: {neighbors: '2001:db8::2'}",
	  "a peer over IPv6 needs such an address" },
	{ ID "ldp: {transport-addresses: [192.0.2.1, 192.0.2.3]}",
	  "one transport address for IPv4" },
	{ ID
	  "ldp: {neighbors: {address: 192.0.2.2, password-file: /nonexistent}}",
	  "cannot read the password file" },
	{ ID "ldp: {neighbors: {address: 192.0.2.2, password: <hidden>}}",
	  "this neighbor has none" },
	{ ID "ldp: {neighbors: {address: 192.0.2.2, password:secret}}",
	  "unknown key 'password' in a neighbor; a space must follow the colon\n" },
	{ ID "ldp: {transit: maybe}",
	  "'transit' must be true or false, not 'maybe'" },
	{ ID "services: [{name: a, type: lan}]",
	  "'type' must be vpws, vpls, ipls, pool, splice, gvpw or gvpxc, not 'lan'" },
	{ ID "services: [{type: vpws}]", "f:2:12: a service needs 'name'" },
	{ ONE("pw-id: 0"),
	  "f:3:32: 'pw-id' must be a number from 1 to 4294967295, not '0'" },
	{ ONE("pw-id: 4294967296"), "must be a number from 1" },
	{ ONE("pw-id: -1"), "must be a number from 1" },
	{ ONE("pw-id: 1.5"), "must be a number from 1" },
	{ ONE("pw-id: 1"), "the service needs 'peers'" },
	{ ONE("peers: 192.0.2.2"), "the service needs 'pw-id', or else" },
	{ ONE("pw-id: 1, peers: 192.0.2.1"), "the peer is this router itself" },
	{ ONE("pw-id: 1, peers: [192.0.2.2, 192.0.2.3]"),
	  "a vpws has one peer" },
	{ ONE("pw-id: 1, eligible-peers: 192.0.2.2"), "'pw-id' needs 'peers'" },
	{ ONE("pw-id: 1, peers: {address: 192.0.2.2, local-label: 16}"),
	  "only with 'signaling: static'" },
	{ ONE("signaling: static, peers: 192.0.2.2"),
	  "needs 'local-label' and 'remote-label'" },
	{ ONE("signaling: static, peers: {address: 192.0.2.2, local-label: 15}"),
	  "from 16 to 1048575" },
	{ ONE("vpn-id: 65536:1"), "an AS up to 65535" },
	{ ONE("saii: 192.0.2.300"),
	  "'saii' must be a number, an IPv4 address" },
	{ ONE("saii: 'hex:1:0'"), "'saii' must be" },
	{ WIRE("saii: 1"), "'pw-id' does not go with" },
	{ WIRE("eligible-peers: 192.0.2.8/29"),
	  "not among the service's 'eligible-peers'" },
	{ WIRE("attachments: {port: a1, vlan: 4095}"), "from 1 to 4094" },
	{ WIRE("attachments: [e1, e2]"), "at most one attachment" },
	{ WIRE("attachments: a"), "'a' is used twice" },
	{ WIRE("transport: vxlan"),
	  "'transport' must be mpls, udp or gre, not 'vxlan'" },
	{ WIRE("pw-tag: 5000"), "a number from 0 to 4094, auto or none" },
	{ WIRE("sequencing: on, control-word: off"),
	  "'sequencing' needs the control word" },
	{ WIRE("sequencing: on, flow-label: on"), "so no 'flow-label'" },
	{ WIRE("fragment: on"), "'fragment' is for" },
	{ WIRE("") "ldp: {enabled: no}", "needs LDP, which is not enabled" },
	{ WIRE("signaling: l2tp, pw-type: ip"), "L2TP carries only Ethernet" },
	{ WIRE("signaling: l2tp, transport: udp"), "see 'l2tp.encapsulation'" },
	{ WIRE("signaling: l2tp, bfd: on"),
	  "'bfd' does not go with 'signaling: l2tp'" },
	{ ID "services: {name: a, type: ipls, signaling: l2tp}",
	  "so it needs LDP" },
	{ ID "l2tp: {cookie-length: 6}", "a cookie has 0, 4 or 8 bytes" },
	{ WIRE("") SECOND("pw-id: 1, peers: 192.0.2.2"),
	  "f:4:32: pw-id 1 with this peer is used twice, first on line 3" },
	{ WIRE("attachments: e") SECOND("attachments: e"),
	  "f:4:38: 'e' is used twice, first on line 3" },
	{ WIRE("attachments: e") SECOND("attachments: {port: e, vlan: 1}"),
	  "as a whole port and for a VLAN" },
	{ WIRE("attachments: e.1") SECOND("attachments: {port: e, vlan: 1}"),
	  "'e.1' is used twice" },
	{ WIRE("attachments: e") "core: {interfaces: e}", "'e' is used twice" },
	{ ONE("saii: 1, peers: 192.0.2.2") SECOND("saii: 1, peers: 192.0.2.3"),
	  "this 'saii' in this group is used twice" },
	{ ID "bgp: {neighbors: 192.0.2.2}", "bgp needs 'as'" },
	{ BGP("neighbors: {address: 192.0.2.2, as: 23456}"), "is reserved" },
	{ BGP("neighbors: {address: 192.0.2.2, as: 2, route-reflector-client: on}"),
	  "must be in its AS" },
	{ BGP("neighbors: {address: 192.0.2.2, next-hop-self: on}"),
	  "needs a service with 'type: splice'" },
	{ BGP("listen-addresses: 192.0.2.1, neighbors: '2001:db8::/64'"),
	  "must call us" },
	{ VPLS("discovery: bgp"), "the service needs BGP" },
	{ VPLS("route-targets: 1:1"), "announces itself by BGP" },
	{ FOUND("type: vpls, discovery: bgp, import-targets: 65536:65536"),
	  "of 48 bits together" },
	{ FOUND("type: vpls, signaling: bgp"), "needs 've-id'" },
	{ FOUND("type: vpws, discovery: bgp, saii: fred"),
	  "a number or an IPv4 address" },
	{ FOUND("type: vpls, discovery: bgp") "- {name: b, type: vpls, discovery: bgp, vpn-id: 1:2, route-distinguisher: 1:1}",
	  "the route 1:1:192.0.2.1 is used twice" },
	{ BGP("") "services: [{name: a, type: vpls, discovery: bgp, vpn-id: 00-00-5e:1}]",
	  "set 'route-targets'" },
	{ POOL("attachments: {port: e, vlans: 9-5}"),
	  "FIRST-LAST, both from 1 to 4094" },
	{ POOL("attachments: [{port: e, vlans: 5-9}, {port: e, vlan: 7}]"),
	  "'e.7' is used twice" },
	{ POOL("attachments: [{port: e, remote-pool: 2}, {port: f, remote-pool: 2}]"),
	  "remote pool 2 is used twice" },
	{ POOL("attachments: e") "- {name: b, type: pool, vpn-id: 1:1, pool-id: 1, attachments: f}",
	  "this 'pool-id' in this VPN is used twice" },
	{ SPLICE("{address: 192.0.2.2, pw-id: 1}"),
	  "a splice needs two 'peers'" },
	{ SPLICE("{address: 192.0.2.2, pw-id: 1}, 192.0.2.3"),
	  "a segment needs 'pw-id'" },
	{ SPLICE("{address: 192.0.2.2, saii: 1}, {address: 192.0.2.2, saii: 1}"),
	  "this name with this peer is used twice" },
	{ ID "services: [{name: a+2, type: vpls}]",
	  "kept for the wires of pools" },
	{ WIRE("mac-limit: 5"), "'mac-limit'" },
	{ VPLS("proxy-arp: on"), "'proxy-arp'" },
	{ IPLS("peers: {address: 192.0.2.2, spoke: on}"), "'spoke'" },
	{ VPLS("pw-type: ip"), "carry Ethernet" },
	{ VPLS("peers: [192.0.2.2, 192.0.2.2]"),
	  "peer 192.0.2.2 is used twice" },
	{ VPLS("attachments: {port: e, macs: '01:00:5e:00:00:01'}"),
	  "unicast MAC address" },
	{ VPLS("attachments: [{port: e, macs: '" MAC "'}, {port: f, macs: '" MAC
	       "'}]"),
	  MAC " is used twice" },
	{ IPLS("ip-versions: ipv6, proxy-arp: on"), "'proxy-arp' needs IPv4" },
	{ IPLS("ip-versions: ipv4, attachments: {port: e, macs: {mac: '" MAC
	       "', addresses: '2001:db8::5'}}"),
	  "IPv6 is not among the service's 'ip-versions'" },
	{ IPLS("attachments: {port: e, arp-generator: '2001:db8::5'}"),
	  "takes an IPv4 address" },
};

static void test_errors_say_where_and_why(void **state)
{
	for (size_t i = 0; i < ARRAY_SIZE(errors); i++)
		assert_refused(errors[i][0], strlen(errors[i][0]),
			       errors[i][1]);
}

static void test_all_errors_at_once(void **state)
{
	static const char text[] = "router-id: x\nldp: {transit: y}\n";

	assert_refused(text, strlen(text), "not 'x'\nf:2:16: 'transit'");
}

static void test_password_length(void **state)
{
	static const char form[] = ID
		"ldp: {neighbors: {address: 192.0.2.2, password: %0*d}}";
	const char *too_long;

	config_free(parse_config(yamlf(form, 80, 7)));
	too_long = yamlf(form, 81, 7);
	/* The message ends there, without the value. */
	assert_refused(too_long, strlen(too_long),
		       "'password' must be 1 to 80 bytes long\n");
}

static void assert_repeated_refused(const char *start, const char *part,
				    size_t times, const char *message)
{
	struct buf text = {};

	buf_printf(&text, ID "%s", start);
	while (times--)
		buf_put(&text, part, strlen(part));
	assert_refused(buf_string(&text), text.len, message);
	buf_free(&text);
}

static void test_limits(void **state)
{
	struct buf bomb = {}, chain = {};

	assert_repeated_refused("templates: ", "[", 1000000,
				"f:2:44: nested deeper than the limit of 32");
	assert_repeated_refused("templates: ", "a", TREE_SCALAR_MAX + 1,
				"longer than the limit of 4096");
	assert_repeated_refused(
		"", "x: 1\n", 100,
		"f:21:1: unknown key 'x' in the configuration\nf: more errors");

	buf_printf(&bomb, ID "templates:\n- &a0 {}\n");
	buf_printf(&chain, ID "templates:\n- &a0 {}\n");
	for (int i = 0; i < 40; i++) {
		buf_printf(&bomb,
			   "- &a%d {<<: [*a%d, *a%d, *a%d, *a%d, *a%d]}\n",
			   i + 1, i, i, i, i, i);
		buf_printf(&chain, "- &a%d {<<: *a%d}\n", i + 1, i);
	}
	assert_refused(bomb.data, bomb.len, "with aliases expanded");
	assert_refused(chain.data, chain.len, "nested deeper");
	buf_free(&bomb);
	buf_free(&chain);
}

static const char everything[] = ID
	"core: {interfaces: [a, b, 'null', '#'], label-range: {min: 16, max: 99}}\n"
	"ldp: {transport-addresses: [192.0.2.7, '2001:db8::1'], transport-preference: ipv4,\n"
	"  hello-holdtime: 3, targeted-holdtime: 4, keepalive-time: 5, explicit-null: on, transit: off,\n"
	"  neighbors: [192.0.2.2, {address: '2001:db8::/64', password: s3cret, gtsm: off}]}\n"
	"bgp: {as: 4200000000, listen-addresses: 192.0.2.7, port: 1179, hold-time: 3, cluster-id: 192.0.2.8,\n"
	"  neighbors: [{address: 192.0.2.0/24, route-reflector-client: on, password: s3cret, packing: off},\n"
	"  {address: 192.0.2.9, as: 9, multihop: on, next-hop-self: on, local-preference: 0, prefix-limit: 5}]}\n"
	"services:\n"
	"- {name: b1, type: splice, discovery: bgp}\n"
	"- {name: b2, type: splice, vpn-id: 00-00-5e:1, route-targets: 65536:1, u-pes: 192.0.2.4}\n"
	"- {name: b3, type: splice, peers: [{address: 192.0.2.2, pw-id: 9, transport: mpls},\n"
	"   {address: 192.0.2.3, signaling: static, transport: gre, local-label: 20, remote-label: 21}]}\n"
	"- {name: b4, type: pool, vpn-id: 1:4, pool-id: 2, route-distinguisher: 192.0.2.1:4, import-targets: [1:1, 1:2],\n"
	"   attachments: [{port: p, vlans: 5-9}, {port: q, remote-pool: 1}]}\n"
	"- {name: b5, type: vpls, vpn-id: 1:5, signaling: bgp, ve-id: 7}\n"
	"- {name: b6, type: vpls, vpn-id: 1:8, n-pe: 192.0.2.4}\n"
	"- {name: s1, type: vpws, description: 'a: \"b\" #c', enabled: no, pw-id: 4294967295,\n"
	"   attachments: {port: e, vlan: 1}, peers: '2001:db8::2', group-id: 3, pw-type: ethernet-tagged,\n"
	"   pw-tag: 0, control-word: required, sequencing: on, mtu: 68, signaled-mtu: 1,\n"
	"   ignore-mtu-mismatch: on, status-tlv: off, unlabeled: on, ttl: 1, traffic-class: 7}\n"
	"- {name: s2, type: vpws, signaling: static, transport: udp, fragment: on, flow-label: receive,\n"
	"   peers: {address: 192.0.2.3, local-label: 16, remote-label: 17}, pw-type: ip}\n"
	"- {name: s3, type: vpws, vpn-id: 192.0.2.1:5, saii: 1:192.0.2.1:2, taii: 'text:3:x',\n"
	"   eligible-peers: [192.0.2.0/24, '::/0'], label-withdraw: off}\n"
	"- {name: s4, type: vpws, agi: 'null', saii: 'hex:254:00', taii: 'text:254:hex:1', peers: 192.0.2.2}\n"
	"- {name: s5, type: vpws, agi: 'hex:1:0000fde800000064', saii: 0, taii: 1.0.0.0, peers: 192.0.2.2}\n"
	"- {name: s6, type: vpls, vpn-id: 1:6, mac-limit: 5, ageing-time: 10, flood-rate: 100,\n"
	"   attachments: [f, {port: g, macs: " MAC
	"}], peers: [{address: 192.0.2.2, identifiers: none},\n"
	"   {address: 192.0.2.3, spoke: on, pw-id: 6, macs: [00:00:5e:00:53:02]}]}\n"
	"- {name: s7, type: ipls, pw-id: 7, peers: 192.0.2.2, ip-versions: ipv4, ce-limit: 3, proxy-arp: on,\n"
	"   discovery-rate: 9, probe-interval: 2, probe-misses: 5, source-mac: " MAC
	", verify-source: on,\n"
	"   attachments: {port: h, arp-generator: 203.0.113.9, macs: {mac: " MAC
	", addresses: 203.0.113.1}}}\n";

static void test_printed_configuration_reads_back(void **state)
{
	struct config *config = parse_config(everything);
	struct buf text = {};

	config_print(config, &text);
	assert_null(strstr(buf_string(&text), "s3cret"));
	assert_contains(buf_string(&text), "password: <hidden>");
	assert_changes(everything, text.data, text.len, "");
	buf_free(&text);
	config_free(config);

	config = parse_config(WIRE("mtu: 1500, attachments: {port: eth1}"));
	config_print(config, &text);
	assert_string_equal(
		buf_string(&text),
		ID "services:\n- name: a\n  type: vpws\n"
		   "  attachments: [eth1]\n  pw-id: 1\n  peers: [192.0.2.2]\n");
	buf_free(&text);
	config_free(config);
}

static void test_plan(void **state)
{
	static const char to[] = WIRE(
		"mtu: 9000, ttl: 3") "- {name: c, type: vpws, pw-id: 3, peers: 192.0.2.2}\n"
				     "ldp: {transit: no}\ncore: {label-range: {min: 16}}";

	assert_changes(
		WIRE("") SECOND("pw-id: 2, peers: 192.0.2.2"), to, strlen(to),
		"change - (core.label-range.min, ldp.transit); change a (mtu, ttl); "
		"add c (); remove b (); ");
}

/* Whatever is accepted prints and reads back, and what is not says where. */
static void test_mangled_files(void **state)
{
	static const char alphabet[] = "{}[],:'\"&*-# \n\t01a\xff";
	uint64_t random = 1;
	size_t accepted = 0;

	for (int round = 0; round < 3000; round++) {
		struct config_source source = { .name = "f" };
		char *text = xstrdup(everything);
		struct buf printed = {};
		struct config *config;

		text[random_below(&random, sizeof(everything) - 1)] =
			alphabet[random_below(&random, sizeof(alphabet) - 1)];
		config = config_parse(&source, text, strlen(text));
		if (config) {
			accepted++;
			config_print(config, &printed);
			assert_changes(text, printed.data, printed.len, "");
		} else {
			assert_int_equal(strspn(buf_string(&source.errors) + 2,
						"123456789") > 0,
					 true);
		}
		config_free(config);
		buf_free(&source.errors);
		buf_free(&printed);
		free(text);
	}
	assert_in_range(accepted, 50, 1500);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_values_and_defaults),
		cmocka_unit_test(test_services_keep_their_settings_apart),
		cmocka_unit_test(test_other_spellings),
		cmocka_unit_test(test_utf16),
		cmocka_unit_test(test_errors_say_where_and_why),
		cmocka_unit_test(test_all_errors_at_once),
		cmocka_unit_test(test_password_length),
		cmocka_unit_test(test_limits),
		cmocka_unit_test(test_printed_configuration_reads_back),
		cmocka_unit_test(test_plan),
		cmocka_unit_test(test_mangled_files),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
