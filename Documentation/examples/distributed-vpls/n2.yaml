router-id: 192.0.2.12
core:
  interfaces: [core0, core1, core2]
bgp:
  as: 65000
  neighbors: [192.0.2.11]
services:
  - name: acme
    type: splice
    vpn-id: 65000:100
    u-pes: [192.0.2.3, 192.0.2.4]
