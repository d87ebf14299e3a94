router-id: 192.0.2.3
core:
  interfaces: [core0]
bgp:
  as: 65000
  neighbors: [192.0.2.11]
