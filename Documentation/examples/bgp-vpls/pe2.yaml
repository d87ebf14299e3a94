router-id: 192.0.2.2
core:
  interfaces: [core0]
bgp:
  as: 65000
  neighbors: [192.0.2.11]
services:
  - name: acme
    type: vpls
    attachments: [eth1]
    vpn-id: 65000:100
    signaling: bgp
    ve-id: 2
