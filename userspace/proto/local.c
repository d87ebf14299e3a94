// SPDX-License-Identifier: GPL-2.0

#include "proto/local.h"

#define STARVED_RETRY SECONDS(1)

struct local_end {
	struct hash_node hash;
	struct list_node calling, starved;
	struct pw_signal *signal;
	struct local_end *other;
	uint32_t label;
	struct buf key;
};

static struct local_signaling *local_of(struct signaling_protocol *protocol)
{
	return container_of(protocol, struct local_signaling, protocol);
}

static void make_key(struct pw_name name, struct buf *key)
{
	name.type = 0;
	pw_name_key(&name, key);
}

static void publish(struct local_signaling *local, const struct local_end *end)
{
	const struct pw_signal *far = end->other ? end->other->signal : NULL;
	struct pw_agreement agreed;

	memset(&agreed, 0, sizeof(agreed));
	agreed.local_label = end->label;
	agreed.remote_label = far ? end->other->label : LABEL_NONE;
	if (end->label == LABEL_NONE)
		agreed.progress = PW_NO_LOCAL_LABEL;
	else if (agreed.remote_label == LABEL_NONE)
		agreed.progress = PW_NO_REMOTE_LABEL;
	else if (far->name->type != end->signal->name->type)
		agreed.progress = PW_TYPE_MISMATCH;
	else
		agreed.progress = PW_AGREED;
	if (far) {
		agreed.remote_type = far->name->type;
		agreed.remote_mtu = (uint16_t)far->offer.mtu;
		agreed.remote_status = far->status;
		agreed.status_tlv = true;
	}

	if (!same_bytes(&agreed, &end->signal->agreed)) {
		memcpy(&end->signal->agreed, &agreed, sizeof(agreed));
		local->user->changed(local->user, end->signal);
	}
}

static void local_update(struct signaling_protocol *protocol,
			 struct pw_signal *signal)
{
	struct local_signaling *local = local_of(protocol);
	struct local_end *end = signal->private;

	if (end->label == LABEL_NONE)
		end->label = label_prefer(local->labels, signal->old_label);
	if (end->label == LABEL_NONE)
		list_add(&local->starved, &end->starved);
	else
		list_del(&end->starved);
	publish(local, end);
	if (end->other)
		publish(local, end->other);
}

static void local_open(struct signaling_protocol *protocol,
		       struct pw_signal *signal)
{
	struct local_signaling *local = local_of(protocol);
	struct local_end *end = xzalloc(sizeof(*end));

	signal->private = end;
	end->signal = signal;
	end->label = LABEL_NONE;
	make_key(pw_name_reverse(signal->name), &end->key);
	end->other = hash_find(&local->ends, end->key.data, end->key.len,
			       struct local_end, hash);
	if (end->other)
		end->other->other = end;
	else
		list_add(&local->callers, &end->calling);

	end->key.len = 0;
	make_key(*signal->name, &end->key);
	hash_add(&local->ends, &end->hash, end->key.data, end->key.len);
	local_update(protocol, signal);
}

static void local_close(struct signaling_protocol *protocol,
			struct pw_signal *signal)
{
	struct local_signaling *local = local_of(protocol);
	struct local_end *end = signal->private;

	if (end->other) {
		end->other->other = NULL;
		list_add(&local->callers, &end->other->calling);
		publish(local, end->other);
	}
	label_put(local->labels, end->label);
	hash_del(&local->ends, &end->hash);
	list_del(&end->calling);
	list_del(&end->starved);
	buf_free(&end->key);
	free(end);
}

void local_signaling_recall(struct local_signaling *local)
{
	hash_for_each(struct local_end, end, &local->ends, hash)
		if (!end->other)
			list_add(&local->callers, &end->calling);
}

uint64_t local_signaling_run(struct local_signaling *local, uint64_t now)
{
	struct local_end *end;

	while ((end = list_first(&local->callers, struct local_end, calling))) {
		struct pw_name name = pw_name_reverse(end->signal->name);

		list_del(&end->calling);
		if (!end->other && !end->signal->offer.passive)
			local->user->admit(local->user, &end->signal->peer,
					   &name);
	}
	list_for_each(struct local_end, waiting, &local->starved, starved)
		local_update(&local->protocol, waiting->signal);
	return list_empty(&local->starved) ? NEVER : now + STARVED_RETRY;
}

void local_signaling_init(struct local_signaling *local,
			  struct signaling_user *user,
			  struct label_pool *labels)
{
	/* Nothing that explain() is for can happen. */
	local->protocol = (struct signaling_protocol){
		.open = local_open,
		.update = local_update,
		.close = local_close,
	};
	local->user = user;
	local->labels = labels;
}
