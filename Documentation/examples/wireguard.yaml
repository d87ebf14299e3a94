# An encrypted wire across the Internet. Set up wg0 as usual, with the peer's
# address among its allowed IPs, and route that address into it:
#
#   ip route add 192.0.2.2 dev wg0
#
# A full frame does not fit WireGuard's MTU of 1420, so it is fragmented.
router-id: 192.0.2.1
core:
  interfaces: [wg0]
services:
  - name: acme
    type: vpws
    attachments: [eth1]
    pw-id: 10
    peers: [192.0.2.2]
    transport: udp
    fragment: true
