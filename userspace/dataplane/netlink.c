// SPDX-License-Identifier: GPL-2.0
/* Requests with extended acks, and attributes. */

#include <errno.h>

#include "dataplane/private.h"

struct table {
	const struct nlattr **tb;
	size_t count;
};

static int store_attr(const struct nlattr *attr, void *data)
{
	const struct table *table = data;

	if (mnl_attr_get_type(attr) < table->count)
		table->tb[mnl_attr_get_type(attr)] = attr;
	return MNL_CB_OK;
}

void nl_parse(const struct nlmsghdr *nlh, size_t header_len,
	      const struct nlattr **tb, size_t count)
{
	mnl_attr_parse(nlh, (unsigned int)header_len, store_attr,
		       &(struct table){ tb, count });
}

void nl_parse_nest(const struct nlattr *nest, const struct nlattr **tb,
		   size_t count)
{
	if (nest)
		mnl_attr_parse_nested(nest, store_attr,
				      &(struct table){ tb, count });
}

void nl_parse_bytes(const void *bytes, size_t len, const struct nlattr **tb,
		    size_t count)
{
	mnl_attr_parse_payload(bytes, len, store_attr,
			       &(struct table){ tb, count });
}

static size_t payload_len(const struct nlattr *attr)
{
	return attr ? mnl_attr_get_payload_len(attr) : 0;
}

uint32_t nl_u32(const struct nlattr *attr)
{
	if (payload_len(attr) == sizeof(uint16_t))
		return mnl_attr_get_u16(attr);
	return payload_len(attr) == sizeof(uint32_t) ? mnl_attr_get_u32(attr) :
						       0;
}

uint64_t nl_u64(const struct nlattr *attr)
{
	return payload_len(attr) == sizeof(uint64_t) ? mnl_attr_get_u64(attr) :
						       0;
}

struct addr nl_addr(const struct nlattr *attr)
{
	int family = payload_len(attr) == family_size(AF_INET) ? AF_INET :
								 AF_INET6;

	if (payload_len(attr) != family_size(family))
		return (struct addr){};
	return addr_from_bytes(family, mnl_attr_get_payload(attr));
}

bool nl_string_is(const struct nlattr *attr, const char *text)
{
	return payload_len(attr) == strlen(text) + 1 &&
	       !strcmp(mnl_attr_get_str(attr), text);
}

void nl_put_flag(struct nlmsghdr *nlh, uint16_t type, bool set)
{
	if (set)
		mnl_attr_put(nlh, type, 0, "");
}

void nl_put_addr(struct nlmsghdr *nlh, uint16_t type, const struct addr *addr)
{
	mnl_attr_put(nlh, type, family_size(addr->family), addr->bytes);
}

struct nlmsghdr *nl_start(struct dataplane *dp, uint16_t type, uint16_t flags,
			  size_t header_len)
{
	struct nlmsghdr *nlh = mnl_nlmsg_put_header(dp->request);

	nlh->nlmsg_type = type;
	nlh->nlmsg_flags = NLM_F_REQUEST | NLM_F_ACK | flags;
	nlh->nlmsg_seq = ++dp->sequence;
	mnl_nlmsg_put_extra_header(nlh, header_len);
	return nlh;
}

static int fail(struct dataplane *dp, int err)
{
	dp->error = textf("%s", strerror(-err));
	return err;
}

/* An ack and the end of a dump both start with the error code. */
static int take_verdict(struct dataplane *dp, const struct nlmsghdr *nlh)
{
	const struct nlattr *tb[NLMSGERR_ATTR_MSG + 1] = {};
	int err = *(const int *)mnl_nlmsg_get_payload(nlh);

	if (!err)
		return 0;
	fail(dp, err);
	nl_parse(nlh,
		 nlh->nlmsg_type == NLMSG_ERROR ? sizeof(struct nlmsgerr) :
						  sizeof(err),
		 tb, ARRAY_SIZE(tb));
	if (tb[NLMSGERR_ATTR_MSG])
		dp->error =
			textf("%s", mnl_attr_get_str(tb[NLMSGERR_ATTR_MSG]));
	return err;
}

int nl_request(struct dataplane *dp, struct mnl_socket *socket,
	       mnl_cb_t callback, void *data)
{
	const struct nlmsghdr *nlh = (const void *)dp->request;
	bool interrupted = false;
	int left, err;

	if (mnl_socket_sendto(socket, nlh, nlh->nlmsg_len) < 0)
		return fail(dp, -errno);

	for (;;) {
		left = (int)mnl_socket_recvfrom(socket, dp->reply,
						sizeof(dp->reply));
		if (left < 0 && errno != EINTR)
			return fail(dp, -errno);

		for (nlh = (const void *)dp->reply; mnl_nlmsg_ok(nlh, left);
		     nlh = mnl_nlmsg_next(nlh, &left)) {
			if (nlh->nlmsg_seq != dp->sequence)
				continue;
			interrupted |= nlh->nlmsg_flags & NLM_F_DUMP_INTR;
			if (nlh->nlmsg_type == NLMSG_ERROR ||
			    nlh->nlmsg_type == NLMSG_DONE) {
				err = take_verdict(dp, nlh);
				return !err && interrupted ? fail(dp, -EAGAIN) :
							     err;
			}
			if (callback)
				callback(nlh, data);
		}
	}
}

const char *dataplane_error(const struct dataplane *dp)
{
	return dp->error.s;
}
