# One IP subnet across three sites, with no flooding of unicast. Each edge lists
# the other two.
router-id: 192.0.2.1
core:
  interfaces: [core0]
services:
  - name: acme
    type: ipls
    attachments: [eth1]
    vpn-id: 65000:100
    peers: [192.0.2.2, 192.0.2.3]
