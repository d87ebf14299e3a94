router-id: 192.0.2.21
core:
  interfaces: [core0, core1, core2]
bgp:
  as: 65002
  neighbors:
    - {address: 192.0.2.11, as: 65001, multihop: true}
services:
  - name: acme
    type: splice
    vpn-id: 65000:100
    u-pes: [192.0.2.2, 192.0.2.3]
