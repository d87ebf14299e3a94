# It calls itself the next hop both ways, and splices what it is asked for.
router-id: 192.0.2.11
core:
  interfaces: [core0, core1]
bgp:
  as: 65001
  hold-time: 15
  neighbors:
    - {address: 192.0.2.1, next-hop-self: true}
    - address: 192.0.2.21
      as: 65002
      multihop: true
      next-hop-self: true
services:
  - name: border
    type: splice
    discovery: bgp
