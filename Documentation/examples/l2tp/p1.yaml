# The reflector. The core only routes IP.
router-id: 192.0.2.11
ldp: {enabled: false}
bgp:
  as: 65000
  neighbors:
    - {address: 192.0.2.0/24, route-reflector-client: true}
