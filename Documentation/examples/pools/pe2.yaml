# Here each VLAN always leads to the same pool.
router-id: 192.0.2.2
core:
  interfaces: [core0]
bgp:
  as: 65000
  neighbors: [192.0.2.11]
services:
  - name: acme
    type: pool
    vpn-id: 65000:100
    pool-id: 2
    attachments:
      - {port: eth1, vlan: 11, remote-pool: 1}
      - {port: eth1, vlan: 13, remote-pool: 3}
