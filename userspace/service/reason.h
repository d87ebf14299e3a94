/* SPDX-License-Identifier: GPL-2.0 */
/* Why a pseudowire is not up. pw_verdict() picks one of those that hold, mostly
 * the first. Scripts rely on the names.
 */
#ifndef L2VPN_REASON_H
#define L2VPN_REASON_H

#define REASONS(X)                               \
	X(DISABLED, "disabled")                  \
	X(NO_CALLER, "no-caller")                \
	X(NOT_DISCOVERED, "not-discovered")      \
	X(POOL_EXHAUSTED, "pool-exhausted")      \
	X(NO_SESSION, "no-session")              \
	X(DUPLICATE, "duplicate")                \
	X(NO_LOCAL_LABEL, "no-local-label")      \
	X(REFUSED, "refused")                    \
	X(PEER_REFUSED, "peer-refused")          \
	X(TYPE_MISMATCH, "type-mismatch")        \
	X(NO_REMOTE_LABEL, "no-remote-label")    \
	X(CONTROL_WORD, "control-word-mismatch") \
	X(MTU_MISMATCH, "mtu-mismatch")          \
	X(VLAN_MISMATCH, "vlan-mismatch")        \
	X(NO_KERNEL, "no-kernel")                \
	X(NO_MODULE, "no-module")                \
	X(DEVICE_ERROR, "device-error")          \
	X(DEVICE_DOWN, "device-down")            \
	X(AC_MISSING, "ac-missing")              \
	X(AC_ERROR, "ac-error")                  \
	X(AC_DOWN, "ac-down")                    \
	X(KERNEL_ERROR, "kernel-error")          \
	X(NO_PATH, "no-path")                    \
	X(SIGNALING, "signaling")                \
	X(REMOTE_FAULT, "remote-fault")          \
	X(OTHER_SEGMENT, "other-segment")        \
	X(BFD, "bfd-down")                       \
	X(STANDBY, "standby")

enum reason {
	REASON_NONE,
#define X(id, name) REASON_##id,
	REASONS(X)
#undef X
};

/* NULL for REASON_NONE. */
const char *reason_name(enum reason reason);

static inline const char *reason_state(enum reason reason)
{
	if (!reason)
		return "up";
	return reason == REASON_STANDBY ? "standby" : "down";
}

#endif
