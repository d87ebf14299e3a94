// SPDX-License-Identifier: GPL-2.0
/* What a session sends, packed many messages to a PDU. */

#include "proto/ldp/private.h"

/* The version and the length, which some peers count against the maximum. */
#define PDU_PREAMBLE 4

void ldp_send(struct ldp_session *session, struct ldp_msg *msg)
{
	struct ldp *ldp = session->ldp;
	struct buf *out = &session->out;

	if (!session->conn)
		return;
	msg->id = ++ldp->last_msg_id;
	ldp->scratch.len = 0;
	ldp_msg_encode(&ldp->scratch, msg);
	/* Wireshark reads past the end of a wildcard FEC, and calls the PDU
	 * malformed if that is its end too. A KeepAlive gives it room.
	 */
	if (msg->has & LDP_TLV_FEC && msg->fec.scope != LDP_FEC_ONE)
		ldp_msg_encode(&ldp->scratch,
			       &(struct ldp_msg){ .type = LDP_MSG_KEEPALIVE,
						  .id = ++ldp->last_msg_id });

	if (!session->pdu_mark ||
	    PDU_PREAMBLE + out->len - session->pdu_mark + ldp->scratch.len >
		    session->max_pdu)
		session->pdu_mark = ldp_pdu_open(out, &ldp->config->router_id);
	buf_put(out, ldp->scratch.data, ldp->scratch.len);
	buf_close_length(out, session->pdu_mark);
	session->last_sent = ldp->now();
}

static struct ldp_status status_for(uint32_t code, const struct ldp_msg *cause)
{
	return (struct ldp_status){
		.code = code,
		.fatal = ldp_status_fatal(code),
		.msg_id = cause ? cause->id : 0,
		.msg_type = cause ? cause->type : 0,
	};
}

void ldp_notify(struct ldp_session *session, uint32_t status,
		const struct ldp_msg *cause)
{
	struct ldp_msg msg = {
		.type = LDP_MSG_NOTIFICATION,
		.has = LDP_TLV_STATUS,
		.status = status_for(status, cause),
	};

	ldp_send(session, &msg);
}

void ldp_release(struct ldp_session *session, const struct ldp_msg *cause,
		 uint32_t status)
{
	struct ldp_msg msg = {
		.type = LDP_MSG_RELEASE,
		.has = LDP_TLV_FEC | (cause->has & LDP_TLV_LABEL) |
		       (cause->fec.scope == LDP_FEC_GROUP ? LDP_TLV_PW_GROUP :
							    0) |
		       (status ? LDP_TLV_STATUS : 0),
		.fec = cause->fec,
		.label = cause->label,
		.status = status_for(status, cause),
	};

	ldp_send(session, &msg);
}

void ldp_flush(struct ldp_session *session)
{
	if (session->out.len)
		session->ldp->io->tcp->send(session->conn, session->out.data,
					    session->out.len);
	session->out.len = 0;
	session->pdu_mark = 0;
}

size_t ldp_backlog(const struct ldp_session *session)
{
	return session->out.len + session->ldp->io->tcp->backlog(session->conn);
}
