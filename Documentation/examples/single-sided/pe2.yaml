# This end has only its own name. Move it to pe3, and the wire follows.
router-id: 192.0.2.2
core:
  interfaces: [core0]
bgp:
  as: 65000
  neighbors: [192.0.2.11]
services:
  - name: acme
    type: vpws
    attachments: [eth1]
    vpn-id: 65000:100
    discovery: bgp
    saii: 2
