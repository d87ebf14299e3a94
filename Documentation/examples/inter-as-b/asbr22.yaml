router-id: 192.0.2.22
core:
  interfaces: [core0, core1]
bgp:
  as: 65002
  hold-time: 15
  neighbors:
    - {address: 192.0.2.2, next-hop-self: true}
    - address: 192.0.2.12
      as: 65001
      multihop: true
      next-hop-self: true
services:
  - name: border
    type: splice
    discovery: bgp
