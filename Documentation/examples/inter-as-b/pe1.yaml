# It knows no address of the other AS.
router-id: 192.0.2.1
core:
  interfaces: [core0, core1]
bgp:
  as: 65001
  neighbors: [192.0.2.11, 192.0.2.12]
services:
  - name: acme
    type: vpls
    attachments: [eth1]
    vpn-id: 65000:100
    discovery: bgp
