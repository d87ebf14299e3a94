# A border router is the N-PE of its provider's edges.
router-id: 192.0.2.11
core:
  interfaces: [core0, core1]
bgp:
  as: 65001
  neighbors:
    - {address: 192.0.2.21, as: 65002, multihop: true}
services:
  - name: acme
    type: splice
    vpn-id: 65000:100
    u-pes: [192.0.2.1]
