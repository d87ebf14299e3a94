// SPDX-License-Identifier: GPL-2.0
/* Long answers. A child process writes each from its copy of our memory, so the
 * answer is of one instant, and no session waits for it.
 */

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "l2vpnd/daemon.h"

/* For a client that does not read. */
#define WRITE_TIMEOUT 60

static int write_report(struct daemon *daemon, int fd, report_fn *fn, void *ctx)
{
	static const int signals[] = { SIGHUP, SIGINT, SIGTERM, SIGUSR2 };
	struct timeval timeout = { .tv_sec = WRITE_TIMEOUT };
	FILE *out;

	for (size_t i = 0; i < ARRAY_SIZE(signals); i++)
		signal(signals[i], SIG_DFL);
	prctl(PR_SET_PDEATHSIG, SIGKILL);
	/* Our sessions must end when the parent ends them. */
	if (dup2(fd, STDOUT_FILENO) < 0)
		return EXIT_FAILURE;
	closefrom(STDERR_FILENO + 1);
	fcntl(STDOUT_FILENO, F_SETFL, 0);
	setsockopt(STDOUT_FILENO, SOL_SOCKET, SO_SNDTIMEO, &timeout,
		   sizeof(timeout));

	out = fdopen(STDOUT_FILENO, "w");
	if (!out || dataplane_reopen(daemon->dp))
		return EXIT_FAILURE;
	fn(daemon, ctx, out);
	return fclose(out) ? EXIT_FAILURE : EXIT_SUCCESS;
}

void report_reap(struct daemon *daemon)
{
	while (daemon->reports && waitpid(-1, NULL, WNOHANG) > 0)
		daemon->reports--;
}

int report_fork(struct daemon *daemon, int fd, report_fn *fn, void *ctx)
{
	pid_t pid;

	report_reap(daemon);
	if (daemon->reports == REPORTS_MAX)
		return -EBUSY;
	pid = fork();
	if (!pid)
		_exit(write_report(daemon, fd, fn, ctx));
	if (pid < 0)
		return -errno;
	daemon->reports++;
	return 0;
}

void rows_add(struct rows *rows, json_t *row)
{
	if (rows->count++)
		fputc(',', rows->out);
	if (!ferror(rows->out))
		json_dumpf(row, rows->out, JSON_COMPACT);
	json_decref(row);
}
