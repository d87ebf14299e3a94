// SPDX-License-Identifier: GPL-2.0
/* Sessions of the kernel's own l2tp_eth. Their tunnel lasts as long as its socket. */

#include "dataplane/private.h"

#include <errno.h>
#include <linux/if_ether.h>
#include <linux/l2tp.h>

static struct nlmsghdr *start(struct dataplane *dp, uint16_t family,
			      uint8_t cmd, const struct pw_session *session)
{
	struct nlmsghdr *nlh = generic_start(dp, family, cmd, 0);

	mnl_attr_put_u32(nlh, L2TP_ATTR_CONN_ID, session->local.connection);
	return nlh;
}

static int add_tunnel(struct dataplane *dp, uint16_t family,
		      const struct pw_session *session)
{
	struct nlmsghdr *nlh =
		start(dp, family, L2TP_CMD_TUNNEL_CREATE, session);

	mnl_attr_put_u32(nlh, L2TP_ATTR_PEER_CONN_ID,
			 session->remote.connection);
	mnl_attr_put_u8(nlh, L2TP_ATTR_PROTO_VERSION, 3);
	mnl_attr_put_u16(nlh, L2TP_ATTR_ENCAP_TYPE,
			 session->udp_port ? L2TP_ENCAPTYPE_UDP :
					     L2TP_ENCAPTYPE_IP);
	mnl_attr_put_u32(nlh, L2TP_ATTR_FD, (uint32_t)session->socket);
	return nl_request(dp, dp->generic, NULL, NULL);
}

static int add_session(struct dataplane *dp, uint16_t family,
		       const struct pw_session *session, const char *name)
{
	struct nlmsghdr *nlh =
		start(dp, family, L2TP_CMD_SESSION_CREATE, session);

	mnl_attr_put_u32(nlh, L2TP_ATTR_SESSION_ID, session->local.id);
	mnl_attr_put_u32(nlh, L2TP_ATTR_PEER_SESSION_ID, session->remote.id);
	/* A VLAN pseudowire is no different in its packets. */
	mnl_attr_put_u16(nlh, L2TP_ATTR_PW_TYPE, L2TP_PWTYPE_ETH);
	mnl_attr_put_strz(nlh, L2TP_ATTR_IFNAME, name);
	/* The kernel calls the one that it sends its own. */
	mnl_attr_put(nlh, L2TP_ATTR_COOKIE, session->remote.cookie_len,
		     session->remote.cookie);
	mnl_attr_put(nlh, L2TP_ATTR_PEER_COOKIE, session->local.cookie_len,
		     session->local.cookie);
	mnl_attr_put_u8(nlh, L2TP_ATTR_L2SPEC_TYPE,
			session->sublayer ? L2TP_L2SPECTYPE_DEFAULT :
					    L2TP_L2SPECTYPE_NONE);
	mnl_attr_put_u8(nlh, L2TP_ATTR_SEND_SEQ, session->sequencing);
	mnl_attr_put_u8(nlh, L2TP_ATTR_RECV_SEQ, session->sequencing);
	/* Or it would number its packets whenever the peer does. */
	mnl_attr_put_u8(nlh, L2TP_ATTR_LNS_MODE, true);
	return nl_request(dp, dp->generic, NULL, NULL);
}

int dataplane_add_session(struct dataplane *dp,
			  const struct pw_session *session, int *ifindex)
{
	struct text name = textf("l2tp%08x", session->local.id);
	uint16_t family = generic_family(dp, L2TP_GENL_NAME);
	int err = -EPROTONOSUPPORT;

	if (family)
		err = add_session(dp, family, session, name.s);
	if (err == -ENODEV)
		err = add_tunnel(dp, family, session) ?:
			      add_session(dp, family, session, name.s);
	if (err == -EPROTONOSUPPORT)
		dp->error = textf("the kernel has no l2tp_eth");
	if (err)
		return err;

	link_silence(dp, name.s);
	*ifindex = (int)if_nametoindex(name.s);
	/* It would drop what is longer, and only the circuit should. */
	err = dataplane_set_mtu(dp, *ifindex, ETH_MAX_MTU);
	if (err)
		dataplane_del_session(dp, session);
	return err;
}

void dataplane_del_session(struct dataplane *dp,
			   const struct pw_session *session)
{
	uint16_t family = generic_family(dp, L2TP_GENL_NAME);

	mnl_attr_put_u32(start(dp, family, L2TP_CMD_SESSION_DELETE, session),
			 L2TP_ATTR_SESSION_ID, session->local.id);
	if (family)
		nl_request(dp, dp->generic, NULL, NULL);
}
