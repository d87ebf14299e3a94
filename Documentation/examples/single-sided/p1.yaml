# The core router, which is also the reflector. Any edge in the prefix may call.
router-id: 192.0.2.11
core:
  interfaces: [core0, core1, core2]
bgp:
  as: 65000
  neighbors:
    - {address: 192.0.2.0/24, route-reflector-client: true}
