# The provider names the ports. It never configures a circuit.
router-id: 192.0.2.1
core:
  interfaces: [core0]
bgp:
  as: 65000
  neighbors: [192.0.2.11]
services:
  - name: acme
    type: gvpw
    vpn-id: "65000:100"
    ports:
      - port: eth1
        vpn-ppi: 203.0.113.5
        cpi: 203.0.113.6
        bandwidth: 100M
