# Switches the LSPs in transit, and reflects the ports' routes.
router-id: 192.0.2.11
core:
  interfaces: [core0, core1]
rsvp: true
bgp:
  as: 65000
  neighbors:
    - {address: 192.0.2.0/24, route-reflector-client: true}
