// SPDX-License-Identifier: GPL-2.0
/* l2vpnctl: the command line. */

#include <getopt.h>
#include <stdarg.h>

#include "config/config.h"
#include "l2vpnctl/l2vpnctl.h"
#include "lib/control.h"

struct invocation {
	const struct command *command;
	const char *argument, *second;
	const char *socket_path;
	json_t *settings; /* of a circuit */
	bool json, dry_run, dot, no_wait;
	uint32_t confirm, count;
};

struct command {
	const char *name; /* one word or two */
	const char *argument; /* one or two, in brackets if it is optional */
	const char *help;
	enum exit_status (*run)(const struct invocation *call);
	printer_fn *print;
};

static void print_json(const json_t *value, size_t flags)
{
	json_dumpf(value, stdout, flags);
	putchar('\n');
}

static enum exit_status refuse(const struct invocation *call,
			       const char *message)
{
	size_t len = strlen(message);
	json_t *object;

	/* Errors in a file come as whole lines, each with its place. */
	if (len && message[len - 1] == '\n')
		fputs(message, stderr);
	else
		fprintf(stderr, "l2vpnctl: %s\n", message);

	object = call->json ? json_pack("{s:s}", "error", message) : NULL;
	if (object)
		print_json(object, JSON_INDENT(2));
	json_decref(object);
	return EXIT_REFUSED;
}

static enum exit_status stream_events(const struct invocation *call,
				      FILE *stream)
{
	json_t *event;

	while (!fflush(stdout) && (event = client_receive(stream))) {
		if (call->json)
			print_json(event, JSON_COMPACT);
		else
			print_event(event, false);
		json_decref(event);
	}
	return EXIT_NO_DAEMON;
}

static bool shows_fault(const struct invocation *call, const json_t *rows)
{
	size_t index;
	json_t *row;

	json_array_foreach(rows, index, row)
		if ((call->command->print == print_pings &&
		     !number_at(row, "received")) ||
		    (call->command->print == print_explanation &&
		     string_at(row, "reason")))
			return true;
	return false;
}

static enum exit_status print_result(const struct invocation *call,
				     const json_t *result)
{
	if (call->json)
		print_json(result, JSON_INDENT(2));
	else if (call->dot)
		print_dot(result);
	else
		call->command->print(result, call->argument);
	return shows_fault(call, result) ? EXIT_FAULT : EXIT_OK;
}

static enum exit_status await(const struct invocation *call, json_t *added)
{
	json_t *circuit = circuit_await(call->socket_path, added);
	enum exit_status status;

	if (!circuit)
		status = refuse(call, "the circuit has gone");
	else if (string_at(circuit, "reason"))
		status =
			refuse(call, textf("no circuit to %s: %s", call->second,
					   string_at(circuit, "detail"))
					     .s);
	else
		status = print_result(call, circuit);
	json_decref(circuit);
	return status;
}

/* Takes @request, and adds the command to it. */
static enum exit_status exchange(const struct invocation *call, json_t *request,
				 const struct buf *payload)
{
	enum exit_status status = EXIT_OK;
	json_t *reply, *result;
	FILE *stream;

	json_object_set_new(request, "command",
			    json_string(call->command->name));
	stream = client_send(call->socket_path, request, payload);
	json_decref(request);
	if (!stream)
		return EXIT_NO_DAEMON;

	reply = client_receive(stream);
	result = json_object_get(reply, "result");
	if (json_is_string(json_object_get(reply, "error")))
		status = refuse(call, json_string_value(
					      json_object_get(reply, "error")));
	else if (!result)
		status = EXIT_NO_DAEMON;
	else if (call->command->print == print_event)
		status = stream_events(call, stream);
	else if (call->command->print == print_added && !call->no_wait)
		status = await(call, result);
	else
		status = print_result(call, result);
	json_decref(reply);
	fclose(stream);
	return status;
}

static json_t *printable(const char *text, size_t len)
{
	return json_string(text_printable(text, len).s);
}

static json_t *hops_of(const char *list)
{
	json_t *hops = json_array();

	do {
		size_t len = strcspn(list, ",");

		json_array_append_new(hops, printable(list, len));
		list += len;
	} while (*list++);
	return hops;
}

static enum exit_status ask(const struct invocation *call)
{
	json_t *request = json_object();

	if (call->argument)
		json_object_set_new(request, "service",
				    json_string(textf("%s", call->argument).s));
	if (call->second)
		json_object_set_new(request, "to",
				    printable(call->second,
					      strlen(call->second)));
	json_object_update(request, call->settings);
	if (call->count)
		json_object_set_new(request, "count",
				    json_integer(call->count));
	return exchange(call, request, &(struct buf){});
}

static enum exit_status schema(const struct invocation *call)
{
	json_t *all = config_schema();

	print_json(all, JSON_INDENT(1));
	json_decref(all);
	return EXIT_OK;
}

static enum exit_status check(const struct invocation *call)
{
	struct config_source source = { .name = call->argument,
					.keep_hidden = true };
	struct config *config = config_load(&source);
	enum exit_status status = EXIT_OK;
	json_t *result;

	if (!config) {
		status = refuse(call, buf_string(&source.errors));
	} else if (call->json) {
		result = json_pack("{s:b, s:I}", "valid", true, "services",
				   (json_int_t)config->services.count);
		print_json(result, JSON_INDENT(2));
		json_decref(result);
	} else {
		printf("%s: valid, %zu service%s\n", source.name,
		       config->services.count,
		       config->services.count == 1 ? "" : "s");
	}
	config_free(config);
	buf_free(&source.errors);
	return status;
}

static enum exit_status apply(const struct invocation *call)
{
	struct config_source source = { .name = call->argument };
	char *directory = config_directory(source.name);
	json_t *request = json_pack("{s:s, s:s, s:b, s:I}", "name", source.name,
				    "directory", directory, "dry_run",
				    call->dry_run, "confirm",
				    (json_int_t)call->confirm);
	enum exit_status status;
	struct buf text = {};

	if (!request)
		status = refuse(call, "the file's path is not valid UTF-8");
	else if (!config_read(&source, &text))
		status = refuse(call, buf_string(&source.errors));
	else
		status = exchange(call, json_incref(request), &text);
	json_decref(request);
	buf_free(&source.errors);
	buf_free(&text);
	free(directory);
	return status;
}

static const struct command commands[] = {
	{ "summary", NULL, "how things stand; the default", ask,
	  print_summary },
	{ "show services", "[SERVICE]",
	  "services, their circuits and their drops", ask, print_services },
	{ "show pw", "[SERVICE]", "pseudowires, and why any is down", ask,
	  print_pws },
	{ "show macs", "[SERVICE]", "the MAC tables of LANs", ask, print_macs },
	{ "show ldp", NULL, "LDP neighbors, and rejected Hellos", ask,
	  print_ldp },
	{ "show l2tp", NULL, "L2TP connections, and rejected messages", ask,
	  print_l2tp },
	{ "show bgp", "[SERVICE]",
	  "BGP neighbors, routes, and why any is not imported", ask,
	  print_bgp },
	{ "show ports", "[SERVICE]",
	  "the ports of generalized VPNs, near and far", ask, print_ports },
	{ "show circuits", "[SERVICE]", "their circuits, and why any is down",
	  ask, print_circuits },
	{ "show rsvp", NULL, "RSVP neighbors, LSPs in transit, and trunks", ask,
	  print_rsvp },
	{ "show ospf", "[SERVICE]",
	  "a cross-connect's adjacencies and database", ask, print_ospf },
	{ "show topology", "[SERVICE]",
	  "what each service joins; --dot draws it", ask, print_topology },
	{ "show config", NULL, "the running configuration, without passwords",
	  ask, print_config },
	{ "explain", "SERVICE", "the first thing that is wrong, and its remedy",
	  ask, print_explanation },
	{ "ping", "SERVICE", "send echoes through its pseudowires", ask,
	  print_pings },
	{ "clear macs", "[SERVICE]",
	  "forget what LANs have learned or discovered", ask, print_cleared },
	{ "circuit add", "SERVICE TO",
	  "ask the provider for a circuit to a port", ask, print_added },
	{ "circuit del", "SERVICE TO", "release it; TO may also be its name",
	  ask, print_released },
	{ "check", "FILE", "check a configuration; needs no daemon or root",
	  check, NULL },
	{ "schema", NULL, "print the configuration's JSON Schema", schema,
	  NULL },
	{ "apply", "FILE",
	  "change to a configuration, touching only what differs", apply,
	  print_plan },
	{ "confirm", NULL, "keep what 'apply --confirm' changed", ask,
	  print_confirmed },
	{ "monitor", NULL, "print events as they happen", ask, print_event },
};

static void print_help(void)
{
	puts("Usage: l2vpnctl [OPTION...] [COMMAND]\n\nCommands:");
	for (const struct command *c = commands;
	     c < commands + ARRAY_SIZE(commands); c++)
		printf("  %-24s %s\n",
		       textf("%s %s", c->name, c->argument ? c->argument : "").s,
		       c->help);
	puts("\nOptions:\n"
	     "  -s, --socket SOCKET      the daemon's (default " CONTROL_SOCKET
	     ")\n"
	     "  -j, --json               print JSON\n"
	     "  -n, --dry-run            apply: only print the plan\n"
	     "      --confirm SECONDS    apply: revert unless confirmed in time\n"
	     "  -c, --count N            ping: echoes to each peer (default 3)\n"
	     "      --dot                show topology: print it for Graphviz\n"
	     "      --name NAME          circuit add: of the circuit and its device\n"
	     "      --bandwidth RATE     circuit add: bits per second (default 10M)\n"
	     "      --port INTERFACE     circuit add: from this port (default the first)\n"
	     "      --route HOP,...      circuit add: an explicit route\n"
	     "      --no-wait            circuit add: return at once, and keep trying\n"
	     "  -h, --help               show this text\n"
	     "  -V, --version            show the version\n"
	     "\nExit status: 0 done, 1 refused or invalid, 2 wrong usage, 3 no daemon,\n"
	     "4 ping or explain found a fault.");
}

static PRINTF(1, 2) enum exit_status misuse(const char *fmt, ...)
{
	va_list args;

	fputs("l2vpnctl: ", stderr);
	va_start(args, fmt);
	vfprintf(stderr, fmt, args);
	va_end(args);
	fputs("\nTry 'l2vpnctl --help'.\n", stderr);
	return EXIT_USAGE;
}

static enum exit_status dispatch(struct invocation *call, int count,
				 char **words)
{
	int used = count > 1 && (!strcmp(words[0], "show") ||
				 !strcmp(words[0], "clear") ||
				 !strcmp(words[0], "circuit")) ?
			   2 :
			   MIN(count, 1);
	struct text name = !count    ? textf("summary") :
			   used == 1 ? textf("%s", words[0]) :
				       textf("%s %s", words[0], words[1]);
	const char *nearest = NULL, *argument;
	size_t best = SIZE_MAX;
	int wanted;

	for (const struct command *c = commands;
	     c < commands + ARRAY_SIZE(commands); c++) {
		if (!strcmp(c->name, name.s))
			call->command = c;
		else if (spelling_closer(name.s, c->name, &best))
			nearest = c->name;
	}
	if (!strcmp(name.s, "show"))
		return misuse(
			"show what? There are services, pw, macs, ldp, l2tp, bgp, ports, circuits, rsvp, ospf, topology and config");
	if (!strcmp(name.s, "clear"))
		return misuse("clear what? There are macs");
	if (!strcmp(name.s, "circuit"))
		return misuse("'circuit' needs add or del");
	if (!call->command)
		return misuse("unknown command '%s'%s", name.s,
			      nearest ?
				      textf("; did you mean '%s'?", nearest).s :
				      "");

	argument = call->command->argument;
	wanted = !argument ? 0 : strchr(argument, ' ') ? 2 : 1;
	if (count - used > wanted)
		return misuse("unexpected '%s'", words[used + wanted]);
	if (count - used < wanted && argument[0] != '[')
		return misuse("'%s' needs %s%s", name.s,
			      wanted == 1 ? "a " : "", argument);
	if ((json_object_size(call->settings) || call->no_wait) &&
	    call->command->print != print_added)
		return misuse(
			"--name, --bandwidth, --port, --route and --no-wait go with 'circuit add'");
	if ((call->dry_run || call->confirm) && call->command->run != apply)
		return misuse("--dry-run and --confirm go with 'apply'");
	if (call->count && call->command->print != print_pings)
		return misuse("--count goes with 'ping'");
	if (call->dot && (call->json || call->command->print != print_topology))
		return misuse(
			"--dot goes with 'show topology', and not with --json");
	call->argument = count > used ? words[used] : NULL;
	call->second = count > used + 1 ? words[used + 1] : NULL;
	return call->command->run(call);
}

static enum exit_status invoke(int argc, char **argv, json_t *settings)
{
	static const struct option options[] = {
		{ "socket", required_argument, NULL, 's' },
		{ "json", no_argument, NULL, 'j' },
		{ "dry-run", no_argument, NULL, 'n' },
		{ "confirm", required_argument, NULL, 'C' },
		{ "count", required_argument, NULL, 'c' },
		{ "dot", no_argument, NULL, 'd' },
		{ "name", required_argument, NULL, 'S' },
		{ "bandwidth", required_argument, NULL, 'S' },
		{ "port", required_argument, NULL, 'S' },
		{ "route", required_argument, NULL, 'R' },
		{ "no-wait", no_argument, NULL, 'W' },
		{ "help", no_argument, NULL, 'h' },
		{ "version", no_argument, NULL, 'V' },
		{},
	};
	struct invocation call = { .socket_path = CONTROL_SOCKET,
				   .settings = settings };
	int option, index;

	while ((option = getopt_long(argc, argv, "s:jnc:hV", options,
				     &index)) != -1) {
		switch (option) {
		case 's':
			call.socket_path = optarg;
			break;
		case 'j':
			call.json = true;
			break;
		case 'n':
			call.dry_run = true;
			break;
		case 'd':
			call.dot = true;
			break;
		case 'S':
			json_object_set_new(settings, options[index].name,
					    printable(optarg, strlen(optarg)));
			break;
		case 'R':
			json_object_set_new(settings, "route", hops_of(optarg));
			break;
		case 'W':
			call.no_wait = true;
			break;
		case 'c':
			if (!parse_u32(optarg, &call.count) || !call.count ||
			    call.count > CONTROL_PINGS_MAX)
				return misuse("--count takes 1 to %d",
					      CONTROL_PINGS_MAX);
			break;
		case 'C':
			if (!parse_u32(optarg, &call.confirm) ||
			    !call.confirm || call.confirm > CONTROL_CONFIRM_MAX)
				return misuse("--confirm takes 1 to %d seconds",
					      CONTROL_CONFIRM_MAX);
			break;
		case 'h':
			print_help();
			return EXIT_OK;
		case 'V':
			puts("l2vpnctl " L2VPN_VERSION);
			return EXIT_OK;
		default:
			fputs("Try 'l2vpnctl --help'.\n", stderr);
			return EXIT_USAGE;
		}
	}
	return dispatch(&call, argc - optind, argv + optind);
}

int main(int argc, char **argv)
{
	json_t *settings = json_object();
	enum exit_status status = invoke(argc, argv, settings);

	json_decref(settings);
	if (fflush(stdout) || ferror(stdout)) {
		perror("l2vpnctl: cannot write");
		return EXIT_REFUSED;
	}
	return status;
}
