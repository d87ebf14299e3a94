# This end names the other, wherever that is.
router-id: 192.0.2.1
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
    saii: 1
    taii: 2
