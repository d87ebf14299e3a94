// SPDX-License-Identifier: GPL-2.0

#include "corpus.h"

#include <stdio.h>
#include <sys/stat.h>

#define SEED_MAX 4096

/* Of one test. */
#define STEPS_MAX 1000

static unsigned int steps;
static struct buf session;
static struct text session_target;

void corpus_save(const char *target, const void *bytes, size_t len)
{
	const char *top = getenv("CORPUS");
	struct buf path = {};
	uint32_t name = 0;
	FILE *file;

	if (!top || !len || len > SEED_MAX)
		return;
	for (size_t i = 0; i < len; i++)
		name = 31 * name + ((const uint8_t *)bytes)[i];
	buf_printf(&path, "%s/%s", top, target);
	mkdir(buf_string(&path), 0777);
	buf_printf(&path, "/%08x", name);
	file = fopen(buf_string(&path), "w");
	if (!file || fwrite(bytes, len, 1, file) != 1 || fclose(file))
		abort();
	buf_free(&path);
}

void corpus_step(const char *protocol, enum step step, int peer,
		 const struct buf *bytes)
{
	if (!getenv("CORPUS") || ++steps > STEPS_MAX)
		return;
	corpus_save(step == STEP_CHANNEL ? "channel" : protocol, bytes->data,
		    bytes->len);
	if (session.len + 3 + bytes->len > SEED_MAX)
		return;
	session_target = textf("%s_session", protocol);
	buf_u8(&session, (uint8_t)(peer << 4 | step));
	buf_u16(&session, (uint16_t)bytes->len);
	buf_put(&session, bytes->data, bytes->len);
}

void corpus_end_session(void)
{
	corpus_save(session_target.s, session.data, session.len);
	buf_free(&session);
	steps = 0;
}
