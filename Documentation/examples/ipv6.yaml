# LDP and the core run over IPv6. The router ID is then only a name.
router-id: 192.0.2.1
core:
  interfaces: [core0]
ldp:
  transport-addresses: ["2001:db8::1"]
services:
  - name: acme
    type: vpws
    attachments: [eth1]
    pw-id: 10
    peers: ["2001:db8::2"]
