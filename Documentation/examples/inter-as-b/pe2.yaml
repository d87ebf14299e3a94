router-id: 192.0.2.2
core:
  interfaces: [core0, core1]
bgp:
  as: 65002
  neighbors: [192.0.2.21, 192.0.2.22]
services:
  - name: acme
    type: vpls
    attachments: [eth1]
    vpn-id: 65000:100
    discovery: bgp
