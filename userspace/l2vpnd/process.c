// SPDX-License-Identifier: GPL-2.0
/* The process and its supervisor: privileges, and readiness. */

#include <cap-ng.h>
#include <errno.h>
#include <pwd.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "l2vpnd/daemon.h"
#include "lib/control.h"
#include "lib/log.h"

/* Chooses those that we need, as far as we have them. */
static capng_select_t choose_capabilities(bool kernel, bool raw,
					  bool stays_root)
{
	const struct {
		unsigned int capability;
		bool needed;
	} all[] = {
		{ CAP_NET_ADMIN, kernel },
		{ CAP_NET_RAW, raw },
		{ CAP_NET_BIND_SERVICE, true },
		/* For a configuration that root does not own. */
		{ CAP_DAC_READ_SEARCH, stays_root },
	};
	bool keep[ARRAY_SIZE(all)], may_bound;

	if (capng_get_caps_process())
		log_error("cannot read the daemon's capabilities: %s",
			  strerror(errno));
	may_bound = capng_have_capability(CAPNG_EFFECTIVE, CAP_SETPCAP);
	for (size_t i = 0; i < ARRAY_SIZE(all); i++)
		keep[i] = all[i].needed &&
			  capng_have_capability(CAPNG_PERMITTED,
						all[i].capability);
	capng_clear(CAPNG_SELECT_BOTH);
	for (size_t i = 0; i < ARRAY_SIZE(all); i++)
		if (keep[i])
			capng_update(CAPNG_ADD,
				     CAPNG_EFFECTIVE | CAPNG_PERMITTED,
				     all[i].capability);
	prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0);
	return may_bound ? CAPNG_SELECT_BOTH : CAPNG_SELECT_CAPS;
}

bool process_drop_capabilities(bool kernel, bool raw)
{
	if (!capng_apply(choose_capabilities(kernel, raw, !geteuid())))
		return true;
	log_error("cannot give up capabilities: %s", strerror(errno));
	return false;
}

bool process_become(const char *name, const char *socket_path, bool kernel)
{
	const struct passwd *user = getpwnam(name);

	if (!user) {
		log_error("there is no user called '%s'", textf("%s", name).s);
		return false;
	}
	if (!strcmp(socket_path, CONTROL_SOCKET)) {
		mkdir(CONTROL_DIRECTORY, 0700);
		if (lchown(CONTROL_DIRECTORY, user->pw_uid, user->pw_gid)) {
			log_error("cannot give %s to %s: %s", CONTROL_DIRECTORY,
				  name, strerror(errno));
			return false;
		}
	}
	choose_capabilities(kernel, true, false);
	if (!capng_change_id((int)user->pw_uid, (int)user->pw_gid,
			     CAPNG_INIT_SUPP_GRP | CAPNG_CLEAR_BOUNDING))
		return true;
	log_error("cannot become %s; only root can", name);
	return false;
}

/* As sd_notify(3) has it. */
void process_notify(const char *state)
{
	const char *path = getenv("NOTIFY_SOCKET");
	struct sockaddr_un sa;
	int fd;

	if (!path || !control_address(&sa, path))
		return;
	if (path[0] == '@')
		sa.sun_path[0] = '\0';
	fd = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0);
	if (fd < 0)
		return;
	sendto(fd, state, strlen(state), MSG_DONTWAIT, (struct sockaddr *)&sa,
	       (socklen_t)(offsetof(struct sockaddr_un, sun_path) +
			   strlen(path)));
	close(fd);
}
