# An N-PE: it announces its U-PEs, and splices for them.
router-id: 192.0.2.11
core:
  interfaces: [core0, core1, core2, core3]
bgp:
  as: 65000
  neighbors:
    - {address: 192.0.2.0/24, route-reflector-client: true}
services:
  - name: acme
    type: splice
    vpn-id: 65000:100
    u-pes: [192.0.2.1, 192.0.2.2]
