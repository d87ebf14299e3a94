# Two customer routers, with a pool each. Every two pools get a wire.
router-id: 192.0.2.1
core:
  interfaces: [core0]
bgp:
  as: 65000
  neighbors: [192.0.2.11]
services:
  - name: acme
    type: pool
    vpn-id: 65000:100
    pool-id: 1
    attachments:
      - {port: eth1, vlans: 100-199}
  - name: annex
    type: pool
    vpn-id: 65000:100
    pool-id: 3
    attachments:
      - {port: eth2, vlans: 100-199}
